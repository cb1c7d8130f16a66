import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { Board } from "./Board";

createRoot(document.body.appendChild(document.createElement("main"))).render(
  <StrictMode>
    <Board />
  </StrictMode>,
);
