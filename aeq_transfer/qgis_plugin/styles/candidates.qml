<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="{0a96c5ff-d0a7-57c8-8240-f63b70c802f9}">
      <rule key="{916b7c80-c218-5aad-9d8f-230549ca9089}" symbol="0" label="Park-and-Ride" filter="kind = 'park_ride'" />
      <rule key="{17f3984d-d19b-587e-9585-5b6a6c64e88e}" symbol="1" label="Bike-and-Ride" filter="kind = 'bike_ride'" />
      <rule key="{28c5f8f5-0e7f-5cab-9b0e-6fbe94d5bdd3}" symbol="2" label="Drop-off" filter="kind = 'kiss_ride'" />
      <rule key="{07a8bdb2-f481-55c1-8e3c-4c45943a5035}" symbol="3" label="Other" filter="ELSE" />
    </rules>
    <symbols>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="square" />
            <Option name="color" type="QString" value="255,255,255,0" />
            <Option name="outline_color" type="QString" value="0,114,178,255" />
            <Option name="outline_width" type="QString" value="0.6" />
            <Option name="size" type="QString" value="4" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option name="name" type="QString" value="circle" />
            <Option name="color" type="QString" value="255,255,255,0" />
            <Option name="outline_color" type="QString" value="230,159,0,255" />
            <Option name="outline_width" type="QString" value="0.6" />
            <Option name="size" type="QString" value="2.6" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="2">
        <layer class="SimpleMarker" enabled="1" pass="2">
          <Option type="Map">
            <Option name="name" type="QString" value="triangle" />
            <Option name="color" type="QString" value="255,255,255,0" />
            <Option name="outline_color" type="QString" value="204,121,167,255" />
            <Option name="outline_width" type="QString" value="0.6" />
            <Option name="size" type="QString" value="3" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="3">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="diamond" />
            <Option name="color" type="QString" value="255,255,255,0" />
            <Option name="outline_color" type="QString" value="95,107,118,255" />
            <Option name="outline_width" type="QString" value="0.4" />
            <Option name="size" type="QString" value="3" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="concat(site_id, ' ', nullif(try(name), site_id))" isExpression="1" allowHtml="0" fontSize="8" fontSizeUnit="Point" fontWeight="50" textColor="31,41,51,255" textOpacity="1" multilineHeight="1">
        <text-buffer bufferDraw="1" bufferSize="0.8" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9" bufferJoinStyle="128" />
      </text-style>
      <text-format multilineAlign="3" />
      <placement placement="6" offsetType="1" dist="0.6" distUnits="MM" priority="8" predefinedPositionOrder="R,L,TR,TL,BR,BL,T,B" />
      <rendering drawLabels="1" obstacle="1" obstacleFactor="1" />
    </settings>
  </labeling>
  <layerGeometryType>0</layerGeometryType>
</qgis>
