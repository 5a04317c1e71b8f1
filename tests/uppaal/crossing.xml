<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>
    // A train announces itself, and the gate must be down before it crosses.
    const int WARNING = 5;
    const int LOWERING = 4;
    chan approach, leave;
  </declaration>
  <template>
    <name>Train</name>
    <declaration>clock x;</declaration>
    <location id="far"><name>Far</name></location>
    <location id="near"><name>Near</name><label kind="invariant">x &lt;= 8</label></location>
    <location id="on"><name>Crossing</name><label kind="invariant">x &lt;= 10</label></location>
    <init ref="far"/>
    <transition>
      <source ref="far"/><target ref="near"/>
      <label kind="synchronisation">approach!</label>
      <label kind="assignment">x = 0</label>
    </transition>
    <transition>
      <source ref="near"/><target ref="on"/>
      <label kind="guard">x &gt;= WARNING</label>
    </transition>
    <transition>
      <source ref="on"/><target ref="far"/>
      <label kind="synchronisation">leave!</label>
    </transition>
  </template>
  <template>
    <name>Gate</name>
    <declaration>clock y;</declaration>
    <location id="up"><name>Up</name></location>
    <location id="moving"><name>Lowering</name><label kind="invariant">y &lt;= LOWERING</label></location>
    <location id="down"><name>Down</name></location>
    <init ref="up"/>
    <transition>
      <source ref="up"/><target ref="moving"/>
      <label kind="synchronisation">approach?</label>
      <label kind="assignment">y = 0</label>
    </transition>
    <transition><source ref="moving"/><target ref="down"/></transition>
    <transition>
      <source ref="down"/><target ref="up"/>
      <label kind="synchronisation">leave?</label>
    </transition>
  </template>
  <system>system Train, Gate;</system>
  <queries>
    <query><formula>A[] Train.Crossing imply Gate.Down</formula></query>
    <query><formula>A[] not deadlock</formula></query>
    <query><formula>Train.Near --&gt; Gate.Up</formula></query>
  </queries>
</nta>
