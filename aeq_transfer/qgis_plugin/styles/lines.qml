<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="{e7e946d3-723a-5c55-9dfb-ae39b3878334}">
      <rule key="{ed7113fc-3fc9-5606-b80c-3d21907d31e6}" symbol="0" label="Rail, metro and tram" filter="route_type IN (0, 1, 2, 12) OR (route_type &gt;= 100 AND route_type &lt; 200) OR (route_type &gt;= 400 AND route_type &lt; 500) OR (route_type &gt;= 900 AND route_type &lt; 1000)" />
      <rule key="{5d8d9426-73fa-5320-8be3-61277a0140bf}" symbol="1" label="Bus and other" filter="ELSE" />
    </rules>
    <symbols>
      <symbol type="line" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleLine" enabled="1" pass="1">
          <Option type="Map">
            <Option name="line_color" type="QString" value="31,41,51,255" />
            <Option name="line_width" type="QString" value="0.6" />
            <Option name="capstyle" type="QString" value="round" />
            <Option name="joinstyle" type="QString" value="round" />
          </Option>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="152,162,173,255" />
            <Option name="line_width" type="QString" value="0.3" />
            <Option name="capstyle" type="QString" value="round" />
            <Option name="joinstyle" type="QString" value="round" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>1</layerGeometryType>
</qgis>
