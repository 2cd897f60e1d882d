// Tests of read_meter.mjs against an emulated meter.

import assert from "node:assert/strict";
import { test } from "node:test";

import { serve } from "../../fixtures/metersim.mjs";
import { readLong, readVoltage } from "./read_meter.mjs";

test("scales a voltage", async (t) => {
  const meter = await serve(t, "ohr-d23");
  await meter.set("voltage_a", 231.4);
  assert.equal(await readVoltage(meter.tcp), 231.4);
  assert.deepEqual(await meter.findings(), []);
});

test("reports a refused read, and then goes on", async (t) => {
  const meter = await serve(t, "ohr-d23");
  await meter.addFault("exception:code=6");
  await assert.rejects(readVoltage(meter.tcp), /exception 6/);
  await meter.clearFaults();
  assert.equal(await readVoltage(meter.tcp), 230);
});

test("a read that starts inside a value is a finding", async (t) => {
  const meter = await serve(t, "ohr-d23");
  await assert.rejects(readLong(meter.tcp, 0x0101), /exception 2/);
  const [finding] = await meter.findings();
  assert.equal(finding.reason, "half_read");
});
