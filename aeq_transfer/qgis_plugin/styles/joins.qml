<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="{8d701232-cf40-590c-a4ea-a94ed32b466a}">
      <rule key="{f74182fa-b60a-50c6-8329-1cdf88862a69}" symbol="0" label="Site joins nothing" filter="kind = 'site' AND joined_to = 'nothing'" />
      <rule key="{382c1f75-a74a-5865-bba6-250c382d0a59}" symbol="1" label="Site, over 300 m" filter="kind = 'site' AND distance &gt; 300" />
      <rule key="{cc1fdb7c-0372-5ec3-aba6-9d73f9a8728e}" symbol="2" label="Site, by car or bike" filter="kind = 'site' AND mode &lt;&gt; 'walk' AND distance &lt;= 300" scalemaxdenom="25000" />
      <rule key="{b5995619-cadf-5b9e-ad86-65f9c3e5ac31}" symbol="3" label="Site, on foot" filter="kind = 'site' AND mode = 'walk' AND distance &lt;= 300" scalemaxdenom="25000" />
      <rule key="{a9a32fce-6888-5539-939b-329a533144bb}" symbol="4" label="Stop, on foot" filter="kind = 'stop' AND joined_to &lt;&gt; 'nothing'" scalemaxdenom="25000" />
      <rule key="{3722a524-1be6-57ec-8f32-29fd31287691}" symbol="5" label="Stop off the streets" filter="kind = 'stop' AND joined_to = 'nothing'" scalemaxdenom="25000" />
    </rules>
    <symbols>
      <symbol type="line" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="213,94,0,255" />
            <Option name="line_width" type="QString" value="0.3" />
            <Option name="capstyle" type="QString" value="round" />
          </Option>
        </layer>
        <layer class="MarkerLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="placement" type="QString" value="firstvertex" />
            <Option name="rotate" type="QString" value="0" />
          </Option>
          <symbol type="marker" alpha="1" clip_to_extent="1" name="@0@1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option name="name" type="QString" value="cross2" />
                <Option name="color" type="QString" value="213,94,0,255" />
                <Option name="outline_color" type="QString" value="213,94,0,255" />
                <Option name="outline_width" type="QString" value="0.3" />
                <Option name="size" type="QString" value="4" />
              </Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="213,94,0,255" />
            <Option name="line_width" type="QString" value="0.6" />
            <Option name="capstyle" type="QString" value="round" />
          </Option>
        </layer>
        <layer class="MarkerLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="placement" type="QString" value="firstvertex" />
            <Option name="rotate" type="QString" value="0" />
          </Option>
          <symbol type="marker" alpha="1" clip_to_extent="1" name="@1@1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option name="name" type="QString" value="circle" />
                <Option name="color" type="QString" value="213,94,0,255" />
                <Option name="outline_color" type="QString" value="213,94,0,255" />
                <Option name="outline_width" type="QString" value="0.6" />
                <Option name="size" type="QString" value="1.2" />
              </Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="2">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="0,114,178,255" />
            <Option name="line_width" type="QString" value="0.8" />
            <Option name="capstyle" type="QString" value="round" />
          </Option>
        </layer>
        <layer class="MarkerLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="placement" type="QString" value="firstvertex" />
            <Option name="rotate" type="QString" value="0" />
          </Option>
          <symbol type="marker" alpha="1" clip_to_extent="1" name="@2@1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option name="name" type="QString" value="circle" />
                <Option name="color" type="QString" value="0,114,178,255" />
                <Option name="outline_color" type="QString" value="0,114,178,255" />
                <Option name="outline_width" type="QString" value="0.8" />
                <Option name="size" type="QString" value="1.2" />
              </Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="3">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="0,158,115,255" />
            <Option name="line_width" type="QString" value="0.35" />
            <Option name="capstyle" type="QString" value="round" />
          </Option>
        </layer>
        <layer class="MarkerLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="placement" type="QString" value="firstvertex" />
            <Option name="rotate" type="QString" value="0" />
          </Option>
          <symbol type="marker" alpha="1" clip_to_extent="1" name="@3@1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option name="name" type="QString" value="circle" />
                <Option name="color" type="QString" value="0,158,115,255" />
                <Option name="outline_color" type="QString" value="0,158,115,255" />
                <Option name="outline_width" type="QString" value="0.35" />
                <Option name="size" type="QString" value="0.8" />
              </Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="4">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="82,96,109,255" />
            <Option name="line_width" type="QString" value="0.25" />
            <Option name="capstyle" type="QString" value="round" />
          </Option>
        </layer>
        <layer class="MarkerLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="placement" type="QString" value="firstvertex" />
            <Option name="rotate" type="QString" value="0" />
          </Option>
          <symbol type="marker" alpha="1" clip_to_extent="1" name="@4@1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option name="name" type="QString" value="circle" />
                <Option name="color" type="QString" value="82,96,109,255" />
                <Option name="outline_color" type="QString" value="82,96,109,255" />
                <Option name="outline_width" type="QString" value="0.25" />
                <Option name="size" type="QString" value="0.8" />
              </Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
      <symbol type="line" alpha="1" clip_to_extent="1" name="5">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="82,96,109,255" />
            <Option name="line_width" type="QString" value="0.25" />
            <Option name="capstyle" type="QString" value="round" />
          </Option>
        </layer>
        <layer class="MarkerLine" enabled="1" pass="0">
          <Option type="Map">
            <Option name="placement" type="QString" value="firstvertex" />
            <Option name="rotate" type="QString" value="0" />
          </Option>
          <symbol type="marker" alpha="1" clip_to_extent="1" name="@5@1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option name="name" type="QString" value="cross2" />
                <Option name="color" type="QString" value="82,96,109,255" />
                <Option name="outline_color" type="QString" value="82,96,109,255" />
                <Option name="outline_width" type="QString" value="0.25" />
                <Option name="size" type="QString" value="2" />
              </Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>1</layerGeometryType>
</qgis>
