"""A valid model that uses every kind of link, and a second model that shares one of its files."""

LINKED_EVERY_WAY = {
    "main.xml": """<!DOCTYPE opsa-mef [
  <!ENTITY events SYSTEM "events.ent">
  <!ENTITY rate "0.5">
]>
<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
  <xi:include href="extra.xml" xpointer="xpointer(/opsa-mef/model-data)"/>
  <define-initiating-event name="I" event-tree="T"/>
  <define-consequence name="Bad">
    <initiating-event name="I"/>
    <sequence name="S"/>
  </define-consequence>
  <define-event-tree name="T">
    <define-functional-event name="F"/>
    <define-sequence name="S"/>
    <initial-state>
      <include file="fork.xml"/>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="FT">
    <define-gate name="Top">
      <or>
        <gate name="A.Down"/>
        <gate name="B.Down"/>
        <include file="argument.xml"/>
      </or>
    </define-gate>
    <define-component name="A" role="private">
      <include file="train.xml"/>
    </define-component>
    <define-component name="B" role="private">
      <include file="train.xml"/>
    </define-component>
    &events;
  </define-fault-tree>
</opsa-mef>
""",
    "events.ent": """<define-basic-event name="E1">
  <float value="&rate;"/>
</define-basic-event>
<define-basic-event name="E2">
  <parameter name="P"/>
</define-basic-event>
""",
    "fork.xml": """<fork functional-event="F">
  <path state="failure">
    <collect-formula>
      <gate name="Top"/>
    </collect-formula>
    <sequence name="S"/>
  </path>
</fork>
""",
    "argument.xml": '<basic-event name="E2"/>\n',
    "train.xml": """<opsa-mef>
  <define-gate name="Down">
    <and>
      <basic-event name="Pump"/>
      <basic-event name="E1"/>
    </and>
  </define-gate>
  <define-basic-event name="Pump">
    <float value="0.1"/>
  </define-basic-event>
  <define-fault-tree name="Support">
    <define-gate name="Air">
      <basic-event name="E1"/>
    </define-gate>
  </define-fault-tree>
</opsa-mef>
""",
    "extra.xml": """<opsa-mef>
  <model-data>
    <define-parameter name="P">
      <parameter name="Q"/>
    </define-parameter>
    <define-parameter name="Q">
      <float value="0.2"/>
    </define-parameter>
  </model-data>
</opsa-mef>
""",
    "other.xml": """<opsa-mef>
  <include file="extra.xml"/>
  <define-rule name="R">
    <block/>
  </define-rule>
</opsa-mef>
""",
}
