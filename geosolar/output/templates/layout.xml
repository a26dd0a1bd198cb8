{# An A4 sheet whose map, title and legend follow the layers that are switched on. #}
{% set map_id = "{6e05a1a2-0000-4000-8000-000000000001}" %}
{% set fa = lang == "fa" %}
{% macro item(kind, id, x, y, width, height) %}type="{{ kind }}" id="{{ id }}" position="{{ 297 - x - width if fa else x }},{{ y }},mm" size="{{ width }},{{ height }},mm" referencePoint="0" visibility="1" opacity="1" zValue="{{ 1 if id == 'map' else 2 }}"{% endmacro %}
{# Qt 6 knows these ten fields for Qt 5's, and converts their weight. #}
{% macro font(size, bold=false) %}description="Sans Serif,{{ size }},-1,5,{{ 75 if bold else 50 }},0,0,0,0,0" style=""{% endmacro %}
{% macro label(id, y, height, text, size, bold=false) %}
<LayoutItem {{ item(65641, id, 10, y, 277, height) }} labelText="{{ text }}" htmlState="0" halign="{{ 2 if fa else 1 }}" valign="128" marginX="0" marginY="0" frame="false" background="false">
  <LabelFont {{ font(size, bold) }}/><FontColor red="32" green="37" blue="43" alpha="255"/>
</LayoutItem>
{% endmacro %}
{% set title = "[% layer_property(array_first(array_filter(map_get(item_variables('map'), 'map_layers'), layer_property(@element, 'id') NOT LIKE 'geosolar_overlay%')), 'name') %]" %}
<Layouts>
  <Layout name="{{ Text('Map on A4') }}" units="mm" printResolution="300">
    <PageCollection>
      <LayoutItem type="65638" position="0,0,mm" size="297,210,mm" referencePoint="0" visibility="1" opacity="1" zValue="0" background="true" frame="false"/>
    </PageCollection>
    <LayoutItem {{ item(65639, "map", 10, 22, 215, 172) }} uuid="{{ map_id }}" frame="true" outlineWidthM="0.2,mm" background="true" keepLayerSet="false" followPreset="false" mapRotation="0" mapFlags="0">
      <FrameColor red="32" green="37" blue="43" alpha="255"/><BackgroundColor red="255" green="255" blue="255" alpha="255"/>
      <Extent xmin="{{ sheet[0] }}" ymin="{{ sheet[1] }}" xmax="{{ sheet[2] }}" ymax="{{ sheet[3] }}"/>
      <crs>{{ crs() }}</crs>
      <LayerSet/>
      {# Ticks with coordinates at the left and the bottom, whose spacing follows the zoom. #}
      <ComposerMapGrid name="{{ Text('Latitude') }}, {{ Text('Longitude') }}" uuid="{6e05a1a2-0000-4000-8000-000000000002}" show="1" position="3" gridStyle="3" unit="3" minimumIntervalWidth="20" maximumIntervalWidth="50" gridFrameStyle="3" gridFrameWidth="1" gridFramePenThickness="0.2" gridFramePenColor="32,37,43,255" gridFrameSideFlags="15" showAnnotation="1" annotationFormat="8" annotationExpression="round(@grid_number, 4){% if system.is_geographic %} || '°'{% endif %}" frameAnnotationDistance="0.6" topAnnotationDisplay="3" rightAnnotationDisplay="3" leftAnnotationDisplay="1" leftAnnotationPosition="1" leftAnnotationDirection="1" bottomAnnotationDisplay="2" bottomAnnotationPosition="1" bottomAnnotationDirection="0">
        <text-style fontWeight="-1" fontSize="7" fontSizeUnit="Point" textColor="32,37,43,255" textOpacity="1"/>
      </ComposerMapGrid>
    </LayoutItem>
    {{ label("title", 8, 12, title, 14, true) }}
    {{ label("credit", 199, 8, say(credit) | replace("\n", " "), 6) }}
    <LayoutItem {{ item(65642, "legend", 228, 22, 59, 150) }} map_uuid="{{ map_id }}" legendFilterByMap="1" resizeToContents="0" legendAlignment="1" symbolAlignment="1" title="" symbolWidth="7" symbolHeight="4" boxSpace="1" columnCount="1" lineSpacing="1" wrapChar="" rasterBorder="0" frame="false" background="false">
      <styles>
      {% for name, top, side in (("group", 3, 0), ("subgroup", 3, 0), ("symbol", 2, 0), ("symbolLabel", 2, 2)) %}
        <style name="{{ name }}" marginTop="{{ top }}" marginLeft="{{ side }}" marginRight="{{ side }}" alignment="1"><styleFont {{ font(8) }}/></style>
      {% endfor %}
      </styles>
      <layer-tree-group>
      {% for style in styles %}
        {# The title says what it is. The first of a ramp's two entries is the band's name. #}
        {% set shown_as = {"legend/title-style": "hidden"} if style.classes else {"legend/title-style": "hidden", "legend/node-order": "1", "legend/symbol-size-1": "7,60"} %}
        <layer-tree-layer id="geosolar_{{ style.stem }}" name="{{ style.label }}" providerKey="gdal" {{ checked(true) }}><customproperties>{{ options(shown_as) }}</customproperties></layer-tree-layer>
      {% endfor %}
      {% for overlay in overlays %}
        <layer-tree-layer id="geosolar_overlay_{{ overlay.layer }}" name="{{ say(overlay.title) }}" providerKey="ogr" {{ checked(true) }}/>
      {% endfor %}
      </layer-tree-group>
    </LayoutItem>
    <LayoutItem {{ item(65646, "scale", 228, 180, 59, 12) }} mapUuid="{{ map_id }}" style="Single Box" unitType="km" unitLabel="{{ Text('km') }}" numMapUnitsPerScaleBarUnit="1" numSegments="2" numSegmentsLeft="0" segmentSizeMode="1" minBarWidth="20" maxBarWidth="42" height="1.5" labelBarSpace="1.5" boxContentSpace="1" outlineWidth="0.2" frame="false" background="false">
      <text-style fontWeight="-1" fontSize="8" fontSizeUnit="Point" textColor="32,37,43,255" textOpacity="1"/>
    </LayoutItem>
  </Layout>
</Layouts>
