<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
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
            <Option name="color" type="QString" value="255,255,255,255" />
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
            <Option name="color" type="QString" value="255,255,255,255" />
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
            <Option name="color" type="QString" value="255,255,255,255" />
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
            <Option name="color" type="QString" value="255,255,255,255" />
            <Option name="outline_color" type="QString" value="95,107,118,255" />
            <Option name="outline_width" type="QString" value="0.4" />
            <Option name="size" type="QString" value="3" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>0</layerGeometryType>
</qgis>
