import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { Buzzer } from "./Buzzer";

createRoot(document.body.appendChild(document.createElement("main"))).render(
  <StrictMode>
    <Buzzer />
  </StrictMode>,
);
