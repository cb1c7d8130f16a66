// What tests of a phone's pages have in common.

/** The recorder's button inputs, as "a down" and "a up". */
export const presses = (inputs) =>
  inputs
    .filter(({ inputType }) => inputType === "button")
    .map(({ id, pressed }) => `${id} ${pressed ? "down" : "up"}`);

export const tapButton = (phone, name) => phone.getByRole("button", { name, exact: true }).tap();

/** Turns the phone, and waits until the page has been drawn that way. */
export async function turn(phone, width, height) {
  await phone.setViewportSize({ width, height });
  await phone.waitForFunction((width) => innerWidth === width, width);
  await phone.evaluate(async () => {
    for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
  });
}
