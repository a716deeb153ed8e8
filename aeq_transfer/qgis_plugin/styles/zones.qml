<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <renderer-v2 type="RuleRenderer" symbollevels="0" enableorderby="0">
    <rules key="{643865d5-8a84-5ef8-972d-279bc7616f61}">
      <rule key="{d754d47a-fd98-51f3-bd10-89b503517cfa}" symbol="0" label="Large gain" filter="benefit &gt;= max(0.5, 0.33 * maximum(abs(benefit)))" />
      <rule key="{0293fe54-3e9b-5baf-ad27-66fb565ee1d5}" symbol="1" label="Small gain" filter="benefit &gt;= max(0.5, 0.05 * maximum(abs(benefit))) AND benefit &lt; max(0.5, 0.33 * maximum(abs(benefit)))" />
      <rule key="{118f5827-bee6-54e8-be39-24a026798027}" symbol="2" label="Little change" filter="ELSE" />
      <rule key="{7effa6d7-abf0-52b5-8184-6421a8aef81e}" symbol="3" label="Small loss" filter="benefit &lt;= -max(0.5, 0.05 * maximum(abs(benefit))) AND benefit &gt; -max(0.5, 0.33 * maximum(abs(benefit)))" />
      <rule key="{5aa726fd-31d7-538e-b8be-f8e287a62d27}" symbol="4" label="Large loss" filter="benefit &lt;= -max(0.5, 0.33 * maximum(abs(benefit)))" />
    </rules>
    <symbols>
      <symbol type="fill" alpha="1" clip_to_extent="1" name="0">
        <layer class="SimpleFill" enabled="1" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="195,187,226,255" />
            <Option name="outline_color" type="QString" value="255,255,255,255" />
            <Option name="outline_width" type="QString" value="0.2" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" alpha="1" clip_to_extent="1" name="1">
        <layer class="SimpleFill" enabled="1" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="231,228,245,255" />
            <Option name="outline_color" type="QString" value="255,255,255,255" />
            <Option name="outline_width" type="QString" value="0.2" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" alpha="1" clip_to_extent="1" name="2">
        <layer class="SimpleFill" enabled="1" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="245,246,247,255" />
            <Option name="outline_color" type="QString" value="255,255,255,255" />
            <Option name="outline_width" type="QString" value="0.2" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" alpha="1" clip_to_extent="1" name="3">
        <layer class="SimpleFill" enabled="1" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="251,233,220,255" />
            <Option name="outline_color" type="QString" value="255,255,255,255" />
            <Option name="outline_width" type="QString" value="0.2" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" alpha="1" clip_to_extent="1" name="4">
        <layer class="SimpleFill" enabled="1" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="241,196,161,255" />
            <Option name="outline_color" type="QString" value="255,255,255,255" />
            <Option name="outline_width" type="QString" value="0.2" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <layerGeometryType>2</layerGeometryType>
</qgis>
