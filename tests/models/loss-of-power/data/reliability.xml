<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <model-data>
    <define-parameter name="RunTime" unit="hours">
      <label>Time for which the systems must run</label>
      <float value="24"/>
    </define-parameter>
    <define-parameter name="DieselRate" unit="hours-1">
      <label>Failure rate of a running diesel</label>
      <float value="1e-3"/>
    </define-parameter>
    <define-parameter name="PumpRate" unit="hours-1">
      <label>Failure rate of a running pump</label>
      <float value="1e-4"/>
    </define-parameter>

    <define-house-event name="GridRestored">
      <label>Offsite power is back</label>
      <constant value="false"/>
    </define-house-event>

    <define-basic-event name="RodsStick">
      <label>Control rods stick</label>
      <float value="1e-6"/>
    </define-basic-event>
    <define-basic-event name="ChannelA">
      <label>Trip channel A fails</label>
      <float value="1e-3"/>
    </define-basic-event>
    <define-basic-event name="ChannelB">
      <label>Trip channel B fails</label>
      <float value="1e-3"/>
    </define-basic-event>
    <define-basic-event name="ChannelC">
      <label>Trip channel C fails</label>
      <float value="1e-3"/>
    </define-basic-event>
    <define-basic-event name="GridNotRepaired">
      <label>The grid is not repaired within 4 hours</label>
      <float value="0.15"/>
    </define-basic-event>
    <define-basic-event name="SwitchyardError">
      <label>Operators fail to realign the switchyard</label>
      <float value="0.01"/>
    </define-basic-event>
    <define-basic-event name="TankEmpty">
      <label>The condensate tank is empty</label>
      <float value="1e-5"/>
    </define-basic-event>
    <define-basic-event name="MotorPumpFails">
      <label>The motor pump fails</label>
      <exponential>
        <parameter name="PumpRate"/>
        <parameter name="RunTime"/>
      </exponential>
    </define-basic-event>
    <define-basic-event name="TurbinePumpFails">
      <label>The turbine pump fails</label>
      <float value="0.02"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
