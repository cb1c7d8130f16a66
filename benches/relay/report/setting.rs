//! What was raced, how, and on which machine.

use anyhow::Result;

use crate::race::Plan;

pub struct Setting {
    pub machine: String,
    pub method: String,
    versions: Vec<String>,
}

impl Setting {
    pub fn describe(plan: &Plan) -> Result<Self> {
        let mut versions = Vec::new();
        for relay in &plan.relays {
            versions.push(format!("{}: {}", relay.name, relay.version()?));
        }
        let method = format!(
            "Relay on one core, open-loop load on another, loopback. \
             Medians of {} interleaved rounds of {} s.",
            plan.rounds, plan.seconds
        );
        Ok(Self { machine: machine()?, method, versions })
    }

    pub fn markdown(&self) -> String {
        format!(
            "## Relay benchmark\n\n{} Ratios in brackets are to uWebSockets.\n\n\
             - Machine: {}\n- {}\n",
            self.method,
            self.machine,
            self.versions.join("\n- ")
        )
    }
}

fn machine() -> Result<String> {
    let processors = std::fs::read_to_string("/proc/cpuinfo")?;
    let model = field(&processors, "model name").unwrap_or(std::env::consts::ARCH);
    let cores = std::thread::available_parallelism()?;
    let is_virtual = field(&processors, "flags").is_some_and(|flags| flags.contains("hypervisor"));
    let kind = if is_virtual { "virtual cores" } else { "cores" };
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease")?;
    let kernel = release.trim().split('-').next().unwrap_or_default();
    Ok(format!("{model}, {cores} {kind}, Linux {kernel}"))
}

fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let line = text.lines().find(|line| line.starts_with(name))?;
    Some(line.split_once(':')?.1.trim())
}
