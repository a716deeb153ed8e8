<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="{de6f4e6c-e900-508e-a21c-86440557c230}">
      <rule key="{f39c30a4-a2b3-5854-852b-89aadd357606}" symbol="0" label="Large gain" filter="benefit &gt;= max(0.5, 0.33 * maximum(abs(benefit)))" />
      <rule key="{abd38336-a8df-5d89-917f-8f1221329d8d}" symbol="1" label="Small gain" filter="benefit &gt;= max(0.5, 0.05 * maximum(abs(benefit))) AND benefit &lt; max(0.5, 0.33 * maximum(abs(benefit)))" />
      <rule key="{1d23937d-45bc-5f21-bde5-604d446752e0}" symbol="2" label="Little change" filter="ELSE" />
      <rule key="{c6583c1e-dedb-5c5c-957b-8d93ee87f2d6}" symbol="3" label="Small loss" filter="benefit &lt;= -max(0.5, 0.05 * maximum(abs(benefit))) AND benefit &gt; -max(0.5, 0.33 * maximum(abs(benefit)))" />
      <rule key="{dfb0024a-576f-5064-9a0d-4fe11a4baf5f}" symbol="4" label="Large loss" filter="benefit &lt;= -max(0.5, 0.33 * maximum(abs(benefit)))" />
    </rules>
    <symbols>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="hexagon" />
            <Option name="color" type="QString" value="195,187,226,255" />
            <Option name="outline_color" type="QString" value="152,162,173,255" />
            <Option name="outline_width" type="QString" value="0.2" />
            <Option name="size" type="QString" value="6" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="hexagon" />
            <Option name="color" type="QString" value="231,228,245,255" />
            <Option name="outline_color" type="QString" value="152,162,173,255" />
            <Option name="outline_width" type="QString" value="0.2" />
            <Option name="size" type="QString" value="6" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="2">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="hexagon" />
            <Option name="color" type="QString" value="245,246,247,255" />
            <Option name="outline_color" type="QString" value="152,162,173,255" />
            <Option name="outline_width" type="QString" value="0.2" />
            <Option name="size" type="QString" value="6" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="3">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="hexagon" />
            <Option name="color" type="QString" value="251,233,220,255" />
            <Option name="outline_color" type="QString" value="152,162,173,255" />
            <Option name="outline_width" type="QString" value="0.2" />
            <Option name="size" type="QString" value="6" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
      <symbol type="marker" alpha="1" clip_to_extent="1" name="4">
        <layer class="SimpleMarker" enabled="1" pass="0">
          <Option type="Map">
            <Option name="name" type="QString" value="hexagon" />
            <Option name="color" type="QString" value="241,196,161,255" />
            <Option name="outline_color" type="QString" value="152,162,173,255" />
            <Option name="outline_width" type="QString" value="0.2" />
            <Option name="size" type="QString" value="6" />
            <Option name="scale_method" type="QString" value="diameter" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>0</layerGeometryType>
</qgis>
