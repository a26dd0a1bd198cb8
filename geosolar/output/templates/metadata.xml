{# GDAL unescapes each value once more after it has parsed the XML. #}
{% macro value(text) %}{{ text | replace("&", "&amp;") }}{% endmacro %}
<GDALMetadata>
{% for name, text in tags.items() %}
  <Item name="{{ name }}">{{ value(text) }}</Item>
{% endfor %}
{% for name, number in statistics.items() %}
  <Item name="STATISTICS_{{ name }}" sample="0">{{ number }}</Item>
{% endfor %}
  <Item name="UNITTYPE" sample="0" role="unittype">{{ value(unit) }}</Item>
  <Item name="DESCRIPTION" sample="0" role="description">{{ value(title) }}</Item>
</GDALMetadata>
