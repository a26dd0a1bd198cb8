{% macro pipe(style, ramp) %}
<pipe>
{% if style.classes %}
  <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
    <colorPalette>
    {% for code, (name, colour) in style.classes.items() %}
      <paletteEntry value="{{ code }}" color="{{ colour }}" alpha="255" label="{{ name }}"/>
    {% endfor %}
    </colorPalette>
  </rasterrenderer>
{% else %}
  {% set low, high = style.scale %}
  {% set stops = ramp(style) %}
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="{{ low }}" classificationMax="{{ high }}">
    <minMaxOrigin><limits>None</limits><extent>WholeRaster</extent><statAccuracy>Exact</statAccuracy></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="{{ low }}" maximumValue="{{ high }}">
        <colorramp type="gradient" name="[source]">
          <Option type="Map">
            <Option type="QString" name="color1" value="{{ stops[0][1] }}"/>
            <Option type="QString" name="color2" value="{{ stops[-1][1] }}"/>
            <Option type="QString" name="stops" value="{% for value, colour in stops[1:-1] %}{{ (value - low) / (high - low) }};{{ colour }}{{ ':' if not loop.last }}{% endfor %}"/>
          </Option>
        </colorramp>
        {% for value, colour in stops %}
        <item value="{{ value }}" color="{{ colour }}" alpha="255" label="{{ '%.3g' | format(value) if value < 1000 else value | int }} {{ style.unit }}"/>
        {% endfor %}
        <rampLegendSettings useContinuousLegend="1" direction="0" orientation="2" minimumLabel="{{ '%g' | format(low) }} {{ style.unit or style.zero_note }}" maximumLabel="{{ '%g' | format(high) }} {{ style.unit }}" prefix="" suffix=""/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
{% endif %}
</pipe>
{% endmacro %}
