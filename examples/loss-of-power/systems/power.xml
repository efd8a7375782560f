<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="Power">
    <label>Emergency power</label>
    <attributes>
      <attribute name="building" value="diesel hall"/>
    </attributes>
    <define-gate name="Top" role="private">
      <label>Both emergency buses are dead</label>
      <and>
        <gate name="TrainA.Dead"/>
        <gate name="TrainB.Dead"/>
      </and>
    </define-gate>
    <define-gate name="GridStaysDown">
      <label>The grid is not back in time</label>
      <or>
        <basic-event name="GridNotRepaired"/>
        <basic-event name="SwitchyardError"/>
      </or>
    </define-gate>

    <define-component name="TrainA" role="private">
      <define-gate name="Dead">
        <label>Emergency bus A has no power</label>
        <or>
          <house-event name="DieselAOut"/>
          <basic-event name="DieselANoStart"/>
          <basic-event name="DieselStops"/>
          <basic-event name="BreakerOpen"/>
        </or>
      </define-gate>
      <define-basic-event name="DieselStops">
        <label>Diesel A stops while running</label>
        <exponential>
          <parameter name="DieselRate"/>
          <parameter name="RunTime"/>
        </exponential>
      </define-basic-event>
      <define-basic-event name="BreakerOpen">
        <label>Breaker A does not close</label>
        <float value="2e-3"/>
      </define-basic-event>
    </define-component>

    <define-component name="TrainB" role="private">
      <define-gate name="Dead">
        <label>Emergency bus B has no power</label>
        <or>
          <basic-event name="DieselBNoStart"/>
          <basic-event name="DieselStops"/>
          <basic-event name="BreakerOpen"/>
        </or>
      </define-gate>
      <define-basic-event name="DieselStops">
        <label>Diesel B stops while running</label>
        <exponential>
          <parameter name="DieselRate"/>
          <parameter name="RunTime"/>
        </exponential>
      </define-basic-event>
      <define-basic-event name="BreakerOpen">
        <label>Breaker B does not close</label>
        <float value="2e-3"/>
      </define-basic-event>
    </define-component>

    <define-CCF-group name="DieselStarts" model="beta-factor">
      <label>The diesels do not start</label>
      <members>
        <basic-event name="DieselANoStart"/>
        <basic-event name="DieselBNoStart"/>
      </members>
      <distribution>
        <float value="5e-3"/>
      </distribution>
      <factor level="2">
        <float value="0.05"/>
      </factor>
    </define-CCF-group>
  </define-fault-tree>
</opsa-mef>
