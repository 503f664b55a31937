<?xml version="1.0" encoding="UTF-8"?>
<!-- In PIPE's form. A round takes 1/2, and 1 more in a quarter of the rounds. -->
<pnml><net id="repair" type="P/T net">
  <place id="up"><initialMarking><value>Default,1</value></initialMarking></place>
  <place id="tested"/>
  <place id="down"/>
  <transition id="test"><rate><value>2.0</value></rate><timed><value>true</value></timed></transition>
  <transition id="pass"><rate><value>3.0</value></rate><timed><value>false</value></timed></transition>
  <transition id="fail"><rate><value>1.0</value></rate><timed><value>false</value></timed></transition>
  <transition id="mend"><rate><value>1.0</value></rate><timed><value>true</value></timed></transition>
  <arc id="1" source="up" target="test"/>
  <arc id="2" source="test" target="tested"/>
  <arc id="3" source="tested" target="pass"/>
  <arc id="4" source="pass" target="up"/>
  <arc id="5" source="tested" target="fail"/>
  <arc id="6" source="fail" target="down"/>
  <arc id="7" source="down" target="mend"/>
  <arc id="8" source="mend" target="up"/>
</net></pnml>
