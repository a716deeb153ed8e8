<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <renderer-v2 type="RuleRenderer" symbollevels="1" enableorderby="0">
    <rules key="{5b0c6f52-6d0e-4b43-9d55-0c1e6a7d2a00}">
      <rule key="{5b0c6f52-6d0e-4b43-9d55-0c1e6a7d2a01}" symbol="0" label="Over 80% of the best" filter="share_of_best &gt;= 0.8" />
      <rule key="{5b0c6f52-6d0e-4b43-9d55-0c1e6a7d2a02}" symbol="1" label="50 to 80%" filter="share_of_best &gt;= 0.5 AND share_of_best &lt; 0.8" />
      <rule key="{5b0c6f52-6d0e-4b43-9d55-0c1e6a7d2a03}" symbol="2" label="20 to 50%" filter="share_of_best &gt;= 0.2 AND share_of_best &lt; 0.5" />
      <rule key="{5b0c6f52-6d0e-4b43-9d55-0c1e6a7d2a04}" symbol="3" label="Under 20%" filter="ELSE" />
      <rule key="{5b0c6f52-6d0e-4b43-9d55-0c1e6a7d2a05}" symbol="4" label="Building barred" filter="barred = 1" />
    </rules>
    <symbols>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleMarker" enabled="1" pass="4">
          <Option type="Map">
            <Option name="name" type="QString" value="circle" />
            <Option name="color" type="QString" value="63,0,125,255" />
            <Option name="outline_style" type="QString" value="no" />
            <Option name="size" type="QString" value="2.6" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="properties" type="Map">
                <Option name="name" type="Map">
                  <Option name="active" type="bool" value="true" />
                  <Option name="expression" type="QString" value="if(kind = 'park_ride', 'square', if(kind = 'bike_ride', 'circle', 'triangle'))" />
                  <Option name="type" type="int" value="3" />
                </Option>
              </Option>
              <Option name="type" type="QString" value="collection" />
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleMarker" enabled="1" pass="3">
          <Option type="Map">
            <Option name="name" type="QString" value="circle" />
            <Option name="color" type="QString" value="128,125,186,255" />
            <Option name="outline_style" type="QString" value="no" />
            <Option name="size" type="QString" value="2.1" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="properties" type="Map">
                <Option name="name" type="Map">
                  <Option name="active" type="bool" value="true" />
                  <Option name="expression" type="QString" value="if(kind = 'park_ride', 'square', if(kind = 'bike_ride', 'circle', 'triangle'))" />
                  <Option name="type" type="int" value="3" />
                </Option>
              </Option>
              <Option name="type" type="QString" value="collection" />
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="2">
        <layer class="SimpleMarker" enabled="1" pass="2">
          <Option type="Map">
            <Option name="name" type="QString" value="circle" />
            <Option name="color" type="QString" value="188,189,220,255" />
            <Option name="outline_style" type="QString" value="no" />
            <Option name="size" type="QString" value="1.6" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="properties" type="Map">
                <Option name="name" type="Map">
                  <Option name="active" type="bool" value="true" />
                  <Option name="expression" type="QString" value="if(kind = 'park_ride', 'square', if(kind = 'bike_ride', 'circle', 'triangle'))" />
                  <Option name="type" type="int" value="3" />
                </Option>
              </Option>
              <Option name="type" type="QString" value="collection" />
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="3">
        <layer class="SimpleMarker" enabled="1" pass="1">
          <Option type="Map">
            <Option name="name" type="QString" value="circle" />
            <Option name="color" type="QString" value="231,228,245,255" />
            <Option name="outline_style" type="QString" value="no" />
            <Option name="size" type="QString" value="1.2" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="properties" type="Map">
                <Option name="name" type="Map">
                  <Option name="active" type="bool" value="true" />
                  <Option name="expression" type="QString" value="if(kind = 'park_ride', 'square', if(kind = 'bike_ride', 'circle', 'triangle'))" />
                  <Option name="type" type="int" value="3" />
                </Option>
              </Option>
              <Option name="type" type="QString" value="collection" />
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="4">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="circle" />
            <Option name="color" type="QString" value="241,196,161,255" />
            <Option name="outline_style" type="QString" value="no" />
            <Option name="size" type="QString" value="1.2" />
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option name="properties" type="Map">
                <Option name="name" type="Map">
                  <Option name="active" type="bool" value="true" />
                  <Option name="expression" type="QString" value="if(kind = 'park_ride', 'square', if(kind = 'bike_ride', 'circle', 'triangle'))" />
                  <Option name="type" type="int" value="3" />
                </Option>
              </Option>
              <Option name="type" type="QString" value="collection" />
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>0</layerGeometryType>
</qgis>
