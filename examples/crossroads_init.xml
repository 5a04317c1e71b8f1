<?xml version="1.0" encoding="UTF-8"?>
<Init>
  <Model name="TrafficLightNorth"><state>Red</state></Model>
  <Model name="TrafficLightSouth"><state>Red</state></Model>
  <Default>Green</Default>
</Init>
