//! `castbroker doctor`

use std::time::Instant;

use anyhow::ensure;

use crate::config::{Gpu, Streaming};
use crate::renderer::{Launcher, Renderer, machine};

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Good,
    Note,
    Broken,
}

#[derive(Default)]
struct Findings {
    broken: usize,
}

impl Findings {
    fn add(&mut self, verdict: Verdict, subject: &str, detail: &str) {
        let mark = match verdict {
            Verdict::Good => "ok",
            Verdict::Note => "note",
            Verdict::Broken => "FAIL",
        };
        self.broken += usize::from(verdict == Verdict::Broken);
        println!("{mark:6}{subject:15}{detail}");
    }
}

pub async fn run(settings: Streaming) -> anyhow::Result<()> {
    let scratch = tempfile::tempdir()?;
    let launcher = Launcher::new(settings, scratch.path().into());
    let mut findings = Findings::default();
    check_shared_memory(&mut findings);
    match launcher.program() {
        Err(cure) => findings.add(Verdict::Broken, "Chromium", &cure),
        Ok(program) => {
            findings.add(Verdict::Good, "Chromium", &program.to_string_lossy());
            check_renderer(&launcher, &mut findings).await?;
        }
    }
    ensure!(findings.broken == 0, "this machine cannot stream yet; casting needs none of this");
    Ok(())
}

fn check_shared_memory(findings: &mut Findings) {
    let free = format!("{} MiB free in /dev/shm", machine::free_shared_memory().unwrap_or(0) >> 20);
    if machine::lacks_shared_memory() {
        let detail =
            format!("{free}, so renderers use the disk; give it 1 GiB (Docker: --shm-size=1g)");
        findings.add(Verdict::Note, "Shared memory", &detail);
    } else {
        findings.add(Verdict::Good, "Shared memory", &free);
    }
}

async fn check_renderer(launcher: &Launcher, findings: &mut Findings) -> anyhow::Result<()> {
    let began = Instant::now();
    let renderer = match launcher.launch().await {
        Ok(renderer) => renderer,
        Err(error) => {
            findings.add(Verdict::Broken, "Renderer", &format!("{error:#}"));
            return Ok(());
        }
    };
    let took = format!("started and captured a frame in {:.1?}", began.elapsed());
    findings.add(Verdict::Good, "Renderer", &took);
    let (verdict, detail) = match (launcher.has_sandbox(), machine::is_root()) {
        (true, _) => (Verdict::Good, "on"),
        (false, true) => (Verdict::Note, "off, because this is root; run as an ordinary user"),
        (false, false) => (Verdict::Note, "off, by --no-sandbox; render only pages that you trust"),
    };
    findings.add(verdict, "Sandbox", detail);
    check_codecs(&renderer, findings);
    let outcome = check_gpu(launcher, &renderer, findings).await;
    renderer.stop().await;
    outcome
}

fn check_codecs(renderer: &Renderer, findings: &mut Findings) {
    let codecs = renderer.codecs().join(", ");
    if codecs.contains("H264") {
        findings.add(Verdict::Good, "Codecs", &codecs);
    } else {
        let detail = format!("{codecs} only; H.264 costs less CPU, and Debian's chromium has it");
        findings.add(Verdict::Note, "Codecs", &detail);
    }
}

async fn check_gpu(
    launcher: &Launcher,
    renderer: &Renderer,
    findings: &mut Findings,
) -> anyhow::Result<()> {
    let graphics = renderer.graphics().await?;
    let is_software =
        graphics.is_empty() || ["SwiftShader", "llvmpipe"].iter().any(|it| graphics.contains(it));
    let has_webgl = renderer.capture.has_webgl().await;
    if has_webgl && !is_software {
        findings.add(Verdict::Good, "GPU", &graphics);
        return Ok(());
    }
    let effect = if has_webgl { "WebGL is slow" } else { "pages have no WebGL" };
    let detail = match launcher.settings.gpu {
        Gpu::Off => format!("not used, by --gpu off, so {effect}"),
        _ if launcher.wants_gpu() => {
            format!("Chromium cannot use it, so {effect}; install its EGL driver")
        }
        _ => format!("none, so {effect}; if there is one, let this user open /dev/dri/renderD*"),
    };
    findings.add(Verdict::Note, "GPU", &detail);
    Ok(())
}
