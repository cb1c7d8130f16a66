//! The configuration file: TOML, with a key for each flag.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::ffi::OsString;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, anyhow, bail, ensure};
use clap::{Arg, ArgAction, Command};
use toml::{Table, Value};

use crate::text;

const MAX_FILE_BYTES: u64 = 1024 * 1024;

pub struct File<'a> {
    path: &'a Path,
    values: BTreeMap<String, Value>,
}

impl<'a> File<'a> {
    pub fn read(path: &'a Path, flags: &BTreeSet<&str>) -> anyhow::Result<Self> {
        let values = read_table(path).and_then(|table| by_flag(table, flags));
        let values = values.with_context(|| format!("cannot use {}", path.display()))?;
        Ok(Self { path, values })
    }

    /// The file's value for a flag, spelled as it would be on the command line.
    pub fn arguments_for(&self, flag: &Arg) -> anyhow::Result<Vec<OsString>> {
        let Some((name, value)) = flag.get_long().and_then(|it| self.values.get_key_value(it))
        else {
            return Ok(Vec::new());
        };
        spell(flag, name, value)
            .with_context(|| format!("cannot use {}: {name}", self.path.display()))
    }
}

fn read_table(path: &Path) -> anyhow::Result<Table> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "it is over {MAX_FILE_BYTES} bytes");
    let text = text::decode(&bytes).context("it is not UTF-8 or UTF-16; save it as UTF-8")?;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // TOML's own report quotes the line, which may hold a secret.
    text.parse().map_err(|error: toml::de::Error| {
        let before = &text[..error.span().map_or(0, |span| span.start)];
        let index = before.matches('\n').count();
        let has_lookalike =
            text.lines().nth(index).is_some_and(|line| line.contains(['\u{a0}', '“', '‘']));
        let cause = if has_lookalike {
            "it has a curly quote or a no-break space"
        } else {
            error.message()
        };
        anyhow!("line {} is not valid TOML: {cause}", index + 1)
    })
}

fn by_flag(table: Table, flags: &BTreeSet<&str>) -> anyhow::Result<BTreeMap<String, Value>> {
    let mut values = BTreeMap::new();
    for (key, value) in table {
        ensure!(!value.is_table(), "[{key}] is a section; put every key at the top level");
        let name = key.replace('_', "-");
        if !flags.contains(&*name) {
            let distance = |flag: &&&str| strsim::damerau_levenshtein(flag, &name.to_lowercase());
            match flags.iter().min_by_key(distance).filter(|flag| distance(flag) <= 3) {
                Some(flag) => bail!("{key:?} is not a setting; did you mean {flag:?}?"),
                None => bail!("{key:?} is not a setting; `castbroker serve --help` lists them"),
            }
        }
        ensure!(values.insert(name, value).is_none(), "{key:?} is set twice");
    }
    Ok(values)
}

fn spell(flag: &Arg, name: &str, value: &Value) -> anyhow::Result<Vec<OsString>> {
    let items = match (flag.get_action(), value) {
        (ArgAction::SetTrue, Value::Boolean(true)) => return Ok(vec![format!("--{name}").into()]),
        (ArgAction::SetTrue, Value::Boolean(false)) => return Ok(Vec::new()),
        (ArgAction::SetTrue, _) => bail!("expected true or false, with no quotes"),
        (ArgAction::Append, Value::Array(items)) => items,
        _ => std::slice::from_ref(value),
    };
    let spell_item = |item: &Value| {
        let argument = match item {
            Value::String(text) => format!("--{name}={text}"),
            Value::Integer(number) => format!("--{name}={number}"),
            other => bail!("expected a string or a whole number, not {}", other.type_str()),
        };
        // What else the flag requires is checked later, with all the flags.
        let alone = Arg::new("flag").long(name.to_owned());
        let alone = alone.value_parser(flag.get_value_parser().clone());
        let alone = alone.value_delimiter(flag.get_value_delimiter());
        let alone = Command::new("").no_binary_name(true).arg(alone);
        match alone.try_get_matches_from([&argument]) {
            Ok(_) => Ok(argument.into()),
            Err(error) => match error.source() {
                Some(cause) => bail!("{cause}"),
                None => bail!("{}", error.kind()),
            },
        }
    };
    items.iter().map(spell_item).collect()
}
