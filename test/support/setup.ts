import fc from "fast-check";

fc.configureGlobal({ seed: Number(process.env.GYMBAL_TEST_SEED ?? 20_250_402) });

// A developer's own keys and endpoints must never be reached from a test.
for (const name of Object.keys(process.env)) {
  if (/_(API_KEY|BASE_URL|AUTH_TOKEN)$|^HF_TOKEN$/.test(name)) delete process.env[name];
}
process.env.HF_HUB_OFFLINE = "1";
// The tests run their own scripts, also on a machine with no sandbox.
process.env.GYMBAL_SANDBOX ||= "optional";
