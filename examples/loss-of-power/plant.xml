<?xml version="1.0" encoding="UTF-8"?>
<!-- A small pressurised-water plant loses the grid. The figures are made up, and only of a plausible size. -->
<opsa-mef name="LossOfPower">
  <label>Loss of offsite power</label>

  <include file="systems/power.xml"/>
  <include file="systems/cooling.xml"/>
  <include file="data/reliability.xml"/>

  <define-initiating-event name="GridLost" event-tree="Response">
    <label>Loss of offsite power</label>
    <parameter name="GridLossRate"/>
  </define-initiating-event>

  <define-event-tree name="Response">
    <label>Plant response to a loss of offsite power</label>
    <define-functional-event name="Trip">
      <label>Reactor trips</label>
    </define-functional-event>
    <define-functional-event name="Diesels">
      <label>Emergency power</label>
    </define-functional-event>
    <define-functional-event name="Recovery">
      <label>Grid is back within 4 hours</label>
    </define-functional-event>
    <define-functional-event name="Feedwater">
      <label>Auxiliary feedwater</label>
    </define-functional-event>

    <define-sequence name="Safe">
      <label>Stable hot shutdown</label>
    </define-sequence>
    <define-sequence name="NoCooling">
      <label>Core damage: no heat removal</label>
    </define-sequence>
    <define-sequence name="Blackout">
      <label>Core damage: station blackout</label>
    </define-sequence>
    <define-sequence name="NoTrip">
      <label>Transient without trip</label>
    </define-sequence>

    <define-branch name="RemoveHeat">
      <fork functional-event="Feedwater">
        <path state="success">
          <collect-formula>
            <not>
              <gate name="Cooling.Top"/>
            </not>
          </collect-formula>
          <sequence name="Safe"/>
        </path>
        <path state="failure">
          <collect-formula>
            <gate name="Cooling.Top"/>
          </collect-formula>
          <sequence name="NoCooling"/>
        </path>
      </fork>
    </define-branch>

    <initial-state>
      <fork functional-event="Trip">
        <path state="success">
          <collect-formula>
            <not>
              <gate name="Protection.Top"/>
            </not>
          </collect-formula>
          <fork functional-event="Diesels">
            <path state="success">
              <collect-formula>
                <not>
                  <gate name="Power.Top"/>
                </not>
              </collect-formula>
              <branch name="RemoveHeat"/>
            </path>
            <path state="failure">
              <collect-formula>
                <gate name="Power.Top"/>
              </collect-formula>
              <fork functional-event="Recovery">
                <path state="success">
                  <collect-formula>
                    <not>
                      <gate name="GridStaysDown"/>
                    </not>
                  </collect-formula>
                  <set-house-event name="GridRestored">
                    <constant value="true"/>
                  </set-house-event>
                  <branch name="RemoveHeat"/>
                </path>
                <path state="failure">
                  <collect-formula>
                    <gate name="GridStaysDown"/>
                  </collect-formula>
                  <sequence name="Blackout"/>
                </path>
              </fork>
            </path>
          </fork>
        </path>
        <path state="failure">
          <collect-formula>
            <gate name="Protection.Top"/>
          </collect-formula>
          <sequence name="NoTrip"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-consequence-group name="CoreDamage">
    <label>Core damage</label>
    <consequence name="Overheats"/>
    <consequence name="BlacksOut"/>
  </define-consequence-group>
  <define-consequence name="Overheats">
    <initiating-event name="GridLost"/>
    <sequence name="NoCooling"/>
  </define-consequence>
  <define-consequence name="BlacksOut">
    <initiating-event name="GridLost"/>
    <sequence name="Blackout"/>
  </define-consequence>

  <define-alignment name="Year">
    <define-phase name="Normal" time-fraction="0.98"/>
    <define-phase name="Overhaul" time-fraction="0.02">
      <set-house-event name="DieselAOut">
        <constant value="true"/>
      </set-house-event>
    </define-phase>
  </define-alignment>

  <define-fault-tree name="Protection">
    <label>Reactor protection</label>
    <define-gate name="Top" role="private">
      <label>The reactor does not trip</label>
      <or>
        <basic-event name="RodsStick"/>
        <gate name="NoSignal"/>
      </or>
    </define-gate>
    <define-gate name="NoSignal" role="private">
      <label>Two of three trip channels fail</label>
      <atleast min="2">
        <basic-event name="ChannelA"/>
        <basic-event name="ChannelB"/>
        <basic-event name="ChannelC"/>
      </atleast>
    </define-gate>
  </define-fault-tree>
</opsa-mef>
