<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="1">
    <rules key="{dc5bc653-bb3a-525a-80dc-ab01d6270743}">
      <rule key="{94095e50-47be-5ce4-b669-42e848ff8d6b}" symbol="0" label="Park-and-Ride" filter="kind = 'park_ride' AND capacity &gt; 0" />
      <rule key="{7f48df94-5ce3-5551-8c11-95721ecf73ed}" symbol="1" label="Bike-and-Ride" filter="kind = 'bike_ride' AND capacity &gt; 0" />
      <rule key="{cfc1617b-1570-5557-a677-d1f398bb6595}" symbol="2" label="Drop-off" filter="kind = 'kiss_ride' AND capacity &gt; 0" />
      <rule key="{6b034c59-faf9-5ebe-859b-9e7d34bb8da5}" symbol="3" label="Not open" filter="NOT coalesce(capacity &gt; 0, false)" />
    </rules>
    <symbols>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option name="name" type="QString" value="square" />
            <Option name="color" type="QString" value="0,114,178,255" />
            <Option name="outline_color" type="QString" value="255,255,255,255" />
            <Option name="outline_width" type="QString" value="0.4" />
            <Option name="size" type="QString" value="4" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="type" type="QString" value="collection" />
              <Option type="Map" name="properties">
                <Option type="Map" name="size">
                  <Option name="active" type="bool" value="true" />
                  <Option name="type" type="int" value="3" />
                  <Option name="expression" type="QString" value="3 + 5 * sqrt(capacity / maximum(capacity))" />
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option name="name" type="QString" value="circle" />
            <Option name="color" type="QString" value="230,159,0,255" />
            <Option name="outline_color" type="QString" value="255,255,255,255" />
            <Option name="outline_width" type="QString" value="0.4" />
            <Option name="size" type="QString" value="4" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="type" type="QString" value="collection" />
              <Option type="Map" name="properties">
                <Option type="Map" name="size">
                  <Option name="active" type="bool" value="true" />
                  <Option name="type" type="int" value="3" />
                  <Option name="expression" type="QString" value="3 + 5 * sqrt(capacity / maximum(capacity))" />
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="2">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option name="name" type="QString" value="triangle" />
            <Option name="color" type="QString" value="204,121,167,255" />
            <Option name="outline_color" type="QString" value="255,255,255,255" />
            <Option name="outline_width" type="QString" value="0.4" />
            <Option name="size" type="QString" value="4" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="3">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="circle" />
            <Option name="color" type="QString" value="255,255,255,255" />
            <Option name="outline_color" type="QString" value="95,107,118,255" />
            <Option name="outline_width" type="QString" value="0.25" />
            <Option name="size" type="QString" value="2.2" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
    </symbols>
    <orderby>
      <orderByClause asc="0" nullsFirst="0">capacity</orderByClause>
    </orderby>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="CASE WHEN capacity &gt; 0 THEN concat(coalesce(nullif(name, ''), site_id), if(kind = 'kiss_ride', '', concat('\n', format_number(capacity, 0), if(kind = 'bike_ride', ' bike', ' car'), ' spaces', coalesce(', ' || round(attribute($currentfeature, 'expected_use')) || ' used' || ' (' || round(attribute($currentfeature, 'use_low')) || '–' || nullif(round(attribute($currentfeature, 'use_high')), round(attribute($currentfeature, 'use_low'))) || ')', ', ' || round(100 * occupancy) || '% full')))) END" isExpression="1" allowHtml="0" fontSize="8" fontSizeUnit="Point" fontWeight="50" textColor="31,41,51,255" textOpacity="1" multilineHeight="1">
        <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9" bufferJoinStyle="128" />
      </text-style>
      <text-format multilineAlign="3" />
      <placement placement="6" offsetType="1" dist="0.6" distUnits="MM" priority="8" predefinedPositionOrder="R,L,TR,TL,BR,BL,T,B" />
      <rendering drawLabels="1" obstacle="1" obstacleFactor="1" />
    </settings>
  </labeling>
  <layerGeometryType>0</layerGeometryType>
</qgis>
