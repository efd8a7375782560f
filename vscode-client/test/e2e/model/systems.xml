<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="NoFlow">
      <label>No flow &lt;b&gt;at all&lt;/b&gt;</label>
      <or>
        <gate name="Pumps.BothFail"/>
        <basic-event name="TankEmpty"/>
      </or>
    </define-gate>
    <define-component name="Pumps" role="private">
      <define-gate name="BothFail">
        <and>
          <basic-event name="PumpA"/>
          <basic-event name="PumpB"/>
        </and>
      </define-gate>
    </define-component>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="PumpA"><float value="0.1"/></define-basic-event>
    <define-basic-event name="PumpB"><float value="0.25"/></define-basic-event>
    <define-basic-event name="TankEmpty"><float value="0.001"/></define-basic-event>
  </model-data>
</opsa-mef>
