<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="{79e4a0a8-e21d-55f2-b8ea-cf2214fba9a9}">
      <rule key="{4a7ce5e9-872c-5cd0-abcd-629ab2fd18ca}" symbol="0" label="Fewer cars" filter="car_change &lt;= -max(0.5, 0.05 * maximum(abs(car_change)))" />
      <rule key="{1e6ad807-9739-51ef-9757-e128cd42b8b9}" symbol="1" label="More cars" filter="car_change &gt;= max(0.5, 0.05 * maximum(abs(car_change)))" />
      <rule key="{8d57de0f-67b9-54ca-9c2c-cc1a5bd4a18e}" symbol="2" label="Little change" filter="coalesce(link_type, '') &lt;&gt; 'centroid_connector' AND coalesce(abs(car_change) &lt; max(0.5, 0.05 * maximum(abs(car_change))), true)" />
    </rules>
    <symbols>
      <symbol type="line" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleLine" enabled="1" pass="1">
          <Option type="Map">
            <Option name="line_color" type="QString" value="94,60,153,255" />
            <Option name="line_width" type="QString" value="0.8" />
            <Option name="capstyle" type="QString" value="round" />
            <Option name="joinstyle" type="QString" value="round" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="type" type="QString" value="collection" />
              <Option type="Map" name="properties">
                <Option type="Map" name="outlineWidth">
                  <Option name="active" type="bool" value="true" />
                  <Option name="type" type="int" value="3" />
                  <Option name="expression" type="QString" value="0.3 + 1.5 * abs(car_change) / maximum(abs(car_change))" />
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleLine" enabled="1" pass="2">
          <Option type="Map">
            <Option name="line_color" type="QString" value="213,94,0,255" />
            <Option name="line_width" type="QString" value="0.8" />
            <Option name="capstyle" type="QString" value="round" />
            <Option name="joinstyle" type="QString" value="round" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="type" type="QString" value="collection" />
              <Option type="Map" name="properties">
                <Option type="Map" name="outlineWidth">
                  <Option name="active" type="bool" value="true" />
                  <Option name="type" type="int" value="3" />
                  <Option name="expression" type="QString" value="0.3 + 1.5 * abs(car_change) / maximum(abs(car_change))" />
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="2">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="195,201,207,255" />
            <Option name="line_width" type="QString" value="0.15" />
            <Option name="capstyle" type="QString" value="round" />
            <Option name="joinstyle" type="QString" value="round" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>1</layerGeometryType>
</qgis>
