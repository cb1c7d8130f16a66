//! What `/proc` says of a broker and its renderers.

use std::fs;

use super::Broker;

pub fn signal(pid: u32, name: &str) {
    let kill = format!("kill -s {name} {pid}");
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

pub fn command_line(pid: u32) -> String {
    fs::read_to_string(format!("/proc/{pid}/cmdline")).unwrap_or_default().replace('\0', " ")
}

pub fn status(pid: u32, field: &str) -> String {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'));
    line.unwrap_or_default().trim().into()
}

/// In KiB, without the pages of the program itself.
pub fn memory(pid: u32) -> u64 {
    status(pid, "RssAnon").trim_end_matches(" kB").parse().unwrap()
}

pub fn open_files(pid: u32) -> usize {
    fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count()
}

/// The running processes that came of this broker's renderers, orphans included.
pub fn of_renderers(broker: &Broker) -> Vec<u32> {
    let folder = broker.data.path().join("renderers");
    let all = fs::read_dir("/proc").unwrap().flatten();
    let all: Vec<u32> = all.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    let is_there = |pid: &u32| {
        let works_there =
            fs::read_link(format!("/proc/{pid}/cwd")).is_ok_and(|it| it.starts_with(&folder));
        works_there || command_line(*pid).contains(folder.to_str().unwrap())
    };
    // A sandboxed process hides its folder, but keeps its process group.
    let group = |pid: u32| status(pid, "NSpgid").split('\t').next().unwrap().to_owned();
    let groups: Vec<_> = all.iter().copied().filter(is_there).map(group).collect();
    all.into_iter()
        .filter(|&pid| !command_line(pid).is_empty() && groups.contains(&group(pid)))
        .collect()
}

pub fn profiles(broker: &Broker) -> usize {
    fs::read_dir(broker.data.path().join("renderers")).map_or(0, Iterator::count)
}

/// The processes that run web pages, rather than the capture extension.
pub fn of_pages(broker: &Broker) -> Vec<u32> {
    let runs_pages =
        |line: String| line.contains("--type=renderer") && !line.contains("--extension-process");
    of_renderers(broker).into_iter().filter(|&pid| runs_pages(command_line(pid))).collect()
}
