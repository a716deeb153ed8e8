<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="{fc413c86-e7ab-5800-8f11-6e41b07a9547}">
      <rule key="{406380f0-b1bd-56a4-8a8e-fe41beafb5d7}" symbol="0" label="To Park-and-Ride" filter="kind = 'park_ride' AND travellers &gt;= 0.25 * maximum(travellers, group_by:=site_id)" />
      <rule key="{0d5f7b44-e127-5564-8b58-b16134221301}" symbol="1" label="To Bike-and-Ride" filter="kind = 'bike_ride' AND travellers &gt;= 0.25 * maximum(travellers, group_by:=site_id)" />
      <rule key="{5711601c-62bd-5dab-8427-0401dbfc56da}" symbol="2" label="To Drop-off" filter="kind = 'kiss_ride' AND travellers &gt;= 0.25 * maximum(travellers, group_by:=site_id)" />
    </rules>
    <symbols>
      <symbol type="line" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="0,114,178,130" />
            <Option name="line_width" type="QString" value="0.5" />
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
                  <Option name="expression" type="QString" value="0.15 + 1.6 * travellers / maximum(travellers)" />
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="230,159,0,130" />
            <Option name="line_width" type="QString" value="0.5" />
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
                  <Option name="expression" type="QString" value="0.15 + 1.6 * travellers / maximum(travellers)" />
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="2">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="204,121,167,130" />
            <Option name="line_width" type="QString" value="0.5" />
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
                  <Option name="expression" type="QString" value="0.15 + 1.6 * travellers / maximum(travellers)" />
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>1</layerGeometryType>
</qgis>
