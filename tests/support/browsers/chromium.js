// A real Chromium, and the devices that it stands for.
import { chromium } from "playwright-core";
import { programPath } from "../system.js";

export const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true };
export const TV = { viewport: { width: 1280, height: 720 } };

const DISABLED_FEATURES = [
  // Chromium would load its own toolbar pages for each window, which doubles what a test costs.
  "InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxAimPopup,WebUIOmniboxPopup,WebUIReloadButton",
  "SpareRendererForSitePerProcess",
  // This flag replaces Playwright's, so it repeats those of its choices that pages can notice.
  "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,MediaRouter",
  "HttpsFirstBalancedModeAutoEnable,PaintHolding,SuppressFullscreenFromUnfocusedView",
  "AvoidCorsURLLoaderRestartOnRedirect,ThirdPartyStoragePartitioning",
  "AimEnabled,LensOverlay,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch",
];
export const CHROMIUM_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  `--disable-features=${DISABLED_FEATURES}`,
];

export async function startBrowser(t, args = []) {
  const browser = await chromium.launch({
    executablePath: programPath("chromium"),
    args: [...CHROMIUM_FLAGS, ...args],
  });
  t.after(() => browser.close());
  return browser;
}

/** Opens a page in a profile of its own, as another device would. */
export async function openDevice(browser, device, url) {
  const page = await (await browser.newContext(device)).newPage();
  page.setDefaultTimeout(60_000);
  if (url) await page.goto(url);
  return page;
}
