<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="mount" guid="{asktell-example-mount}" numberOfEventIndicators="0"
    variableNamingConvention="structured" description="A mass on a spring and a damper, under a sudden load">
  <ModelExchange modelIdentifier="mount"/>
  <CoSimulation modelIdentifier="mount" canHandleVariableCommunicationStepSize="true"/>
  <UnitDefinitions>
    <Unit name="kg"/><Unit name="N/m"/><Unit name="N.s/m"/><Unit name="N"/><Unit name="m"/><Unit name="m/s"/>
  </UnitDefinitions>
  <DefaultExperiment startTime="0" stopTime="1"/>
  <ModelVariables>
    <ScalarVariable name="body.s" valueReference="0" causality="output" initial="exact"><Real start="0" unit="m"/></ScalarVariable>
    <ScalarVariable name="body.v" valueReference="1" causality="output" initial="exact"><Real start="0" unit="m/s"/></ScalarVariable>
    <ScalarVariable name="der(body.s)" valueReference="2"><Real derivative="1"/></ScalarVariable>
    <ScalarVariable name="der(body.v)" valueReference="3"><Real derivative="2"/></ScalarVariable>
    <ScalarVariable name="floor.f" valueReference="4" causality="output"><Real unit="N"/></ScalarVariable>
    <ScalarVariable name="body.m" valueReference="5" causality="parameter" variability="fixed"><Real start="10" min="0" unit="kg"/></ScalarVariable>
    <ScalarVariable name="spring.c" valueReference="6" causality="parameter" variability="fixed"><Real start="1000" min="0" unit="N/m"/></ScalarVariable>
    <ScalarVariable name="damper.d" valueReference="7" causality="parameter" variability="fixed"><Real start="10" min="0" unit="N.s/m"/></ScalarVariable>
    <ScalarVariable name="load" valueReference="8" causality="input"><Real start="100" unit="N"/></ScalarVariable>
    <ScalarVariable name="gap" valueReference="9" causality="parameter" variability="fixed" description="The simulation ends if the body travels this far"><Real start="1" unit="m"/></ScalarVariable>
    <ScalarVariable name="clear" valueReference="0" causality="output" variability="discrete" description="The body is within half of the gap"><Boolean/></ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs><Unknown index="1"/><Unknown index="2"/><Unknown index="5"/><Unknown index="11"/></Outputs>
    <Derivatives><Unknown index="3"/><Unknown index="4"/></Derivatives>
    <InitialUnknowns><Unknown index="3"/><Unknown index="4"/><Unknown index="5"/><Unknown index="11"/></InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
