<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="{5b0c1d52-6f0e-5a53-9a41-0d7a3c1e8f10}">
      <rule key="{5b0c1d52-6f0e-5a53-9a41-0d7a3c1e8f11}" symbol="0" label="Main road" filter="regexp_match(link_type, 'motorway|trunk|primary|secondary')" />
      <rule key="{5b0c1d52-6f0e-5a53-9a41-0d7a3c1e8f12}" symbol="1" label="Street" filter="NOT regexp_match(coalesce(link_type, ''), 'motorway|trunk|primary|secondary|centroid_connector')" />
    </rules>
    <symbols>
      <symbol type="line" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="176,184,192,255" />
            <Option name="line_width" type="QString" value="0.4" />
          </Option>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="205,211,217,255" />
            <Option name="line_width" type="QString" value="0.15" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>1</layerGeometryType>
</qgis>
