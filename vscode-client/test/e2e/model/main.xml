<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <include file="systems.xml"/>
  <define-initiating-event name="Leak" event-tree="Response"/>
  <define-event-tree name="Response">
    <define-functional-event name="Inject">
      <label>Water is injected</label>
    </define-functional-event>
    <define-sequence name="Safe"/>
    <define-sequence name="Damage"/>
    <initial-state>
      <fork functional-event="Inject">
        <path state="works">
          <collect-formula>
            <not><gate name="Cooling.Pumps.BothFail"/></not>
          </collect-formula>
          <sequence name="Safe"/>
        </path>
        <path state="fails">
          <collect-formula>
            <gate name="Cooling.Pumps.BothFail"/>
          </collect-formula>
          <sequence name="Damage"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
</opsa-mef>
