import { defineConfig } from "@playwright/test";

// The limits are generous, since they only matter on a loaded machine: every wait ends as soon as it can.
export default defineConfig({
  outputDir: "build/test-results",
  globalSetup: "./test/support/prepare.ts",
  projects: [
    { name: "e2e", testDir: "test/e2e" },
    { name: "screenshots", testDir: "test/screenshots" },
  ],
  workers: 1,
  retries: process.env.CI ? 1 : 0,
  reporter: "list",
  timeout: 300_000,
  expect: { timeout: 45_000 },
});
