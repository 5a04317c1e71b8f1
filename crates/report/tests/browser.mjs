// Opens reports in headless Chromium, and compares what they draw with the CSV of the same run.
// DEVSC is the program to test. CHROMIUM is the browser, if it is not `chromium` on the PATH.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const repository = fileURLToPath(new URL("../../..", import.meta.url));
const program = resolve(repository, process.env.DEVSC ?? "target/debug/devsc");
const folder = mkdtempSync(join(tmpdir(), "devsc-report-"));
const onPath = process.env.PATH.split(delimiter).map((place) => join(place, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find((path) => existsSync(path)),
  args: ["--disable-gpu", "--disable-quic"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Runs a model whose last flag takes the CSV file, and checks its page. Errors and requests fail.
 * @type {(line: string, check: (page: Page, rows: Record<string, string>[]) => Promise<void>) => Promise<void>}
 */
async function withReport(line, check) {
  const [csv, html] = ["out.csv", "out.html"].map((name) => join(folder, name));
  execFileSync(program, ["run", ...line.split(" "), csv, "--report", html], { cwd: repository });
  const [header, ...lines] = readFileSync(csv, "utf8").trim().split("\n").map((text) => text.split(","));
  const rows = lines.map((fields) => Object.fromEntries(header.map((title, at) => [title, fields[at]])));
  const [page, address, faults] = [await browser.newPage(), pathToFileURL(html).href, []];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url() !== address && faults.push(request.url()));
  await page.goto(address);
  assert.deepEqual(faults, []);
  await check(page, rows);
  assert.deepEqual(faults, []);
  await page.close();
}

/** @type {(page: Page, stop: number) => Promise<void>} */
const slideTo = (page, stop) => page.locator("#slider").fill(String(stop));

/** @type {(page: Page, name: string) => Promise<string>} */
const listed = (page, name) => page.locator(`.chooser label[title="${name}"] output`).textContent();

test("a circuit's cursor and list give the values of the CSV, also after a zoom", () =>
  withReport("examples/circuit.mo --until 4 --interval 0.5 --vars C.v --csv", async (page, rows) => {
    const assertNear = (text, row) => assert.ok(Math.abs(text / rows[row]["C.v"] - 1) < 1e-5, text);
    await slideTo(page, 5);
    assertNear(await listed(page, "C.v"), 5);
    const { x, y, width } = await page.locator(".u-over").boundingBox();
    const pointed = async (share, time) => {
      await page.mouse.move(x + width * share, y + 20);
      await page.locator(".u-value").getByText(time, { exact: true }).waitFor();
      return page.locator(".u-value").last().textContent();
    };
    assertNear(await pointed(0.25, "1 s"), 2);
    await page.mouse.down();
    await page.mouse.move(x + width * 0.5, y + 20, { steps: 3 });
    await page.mouse.up();
    assertNear(await pointed(0.52, "1.5 s"), 3);
  }));

test("a machine's active state is that of the CSV", () =>
  withReport("examples/atm.fsm --events examples/atm.ev --vars state --csv", async (page, rows) => {
    assert.ok(rows.length > 2);
    for (const [stop, { state }] of rows.entries()) {
      await slideTo(page, stop);
      assert.equal((await page.locator(".active").textContent()).split(" / ")[0], state);
      assert.equal(await listed(page, "state"), state);
    }
  }));

test("a net's places hold the tokens of the CSV", () =>
  withReport("examples/petri/kanban.pn --until 8 --interval 2 --csv", async (page, rows) => {
    await slideTo(page, 3);
    const places = await page.locator(".diagram g:has(.label):has(.caption)").all();
    assert.ok(places.length > 2);
    for (const place of places) {
      const name = await place.locator(".caption tspan").first().textContent();
      const drawn = await place.locator(".label").textContent();
      assert.equal(Number(drawn) || drawn.length, Number(rows[3][name]), name);
    }
  }));

test("the dark cells are the live cells of the snapshot", () =>
  withReport("examples/life.ma --until 1 --interval 0.1 --snapshot", async (page, rows) => {
    for (const stop of [0, 3, 10]) {
      await slideTo(page, stop);
      const pixels = await page.locator(".cells").evaluate((canvas) => [...canvas.getContext("2d").getImageData(0, 0, 8, 8).data]);
      const drawn = pixels.filter((_, at) => at % 4 === 0).map((red) => Number(red < 128));
      assert.deepEqual(drawn, rows.filter(({ time }) => Number(time) === stop / 10).map(({ value }) => Number(value)));
    }
  }));

test("a plan shows as many cars as the snapshot holds", () =>
  withReport("examples/city.tsc --until 300 --interval 100 --snapshot", async (page, rows) => {
    for (const stop of [2, 3]) {
      await slideTo(page, stop);
      const outlines = await page.locator(".cars").evaluateAll((fleets) => fleets.map((fleet) => fleet.getAttribute("d")));
      const cars = rows.filter(({ time, port, value }) => Number(time) === 100 * stop && port === "out" && Number(value) === 1);
      assert.ok(cars.length > 0);
      assert.equal(outlines.join("").split("M").length - 1, cars.length);
    }
  }));

test("names stay text", () =>
  withReport("tests/report/odd-names.devs --until 3 --csv", async (page) => {
    const names = await page.locator(".chooser span").allTextContents();
    assert.deepEqual(names, ['</script><!--"&{{viewer}}', "=SUM(A1)"]);
  }));
