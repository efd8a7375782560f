<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="Cooling">
    <label>Auxiliary feedwater</label>
    <define-gate name="Top" role="private">
      <label>No feedwater reaches the steam generators</label>
      <or>
        <basic-event name="TankEmpty"/>
        <gate name="NoPump"/>
      </or>
    </define-gate>
    <define-gate name="NoPump" role="private">
      <label>Neither pump delivers</label>
      <and>
        <gate name="MotorPumpDown"/>
        <basic-event name="TurbinePumpFails"/>
      </and>
    </define-gate>
    <define-gate name="MotorPumpDown" role="private">
      <label>The motor pump does not deliver</label>
      <or>
        <basic-event name="MotorPumpFails"/>
        <gate name="MotorUnpowered"/>
      </or>
    </define-gate>
    <define-gate name="MotorUnpowered" role="private">
      <label>The motor pump has no power</label>
      <and>
        <gate name="Power.TrainA.Dead"/>
        <not>
          <house-event name="GridRestored"/>
        </not>
      </and>
    </define-gate>
  </define-fault-tree>
</opsa-mef>
