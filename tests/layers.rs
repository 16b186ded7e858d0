//! Each top-level module of the crate uses only those above it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const ORDER: &str = "error text table monitor math random formula distribution dependence model \
    multinormal index sampling moments system surrogate variance analyze sweep evidence lifetime pivots workbook python capi bench";

/// The source without its comments, whose links may point anywhere.
fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().filter_map(|line| line.split("//").next());
    lines.collect::<Vec<_>>().join("\n")
}

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|e| files(e.unwrap().path())).collect(),
        Err(_) => Vec::from_iter((path.extension() == Some("rs".as_ref())).then_some(path)),
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !"_*".contains(c))
        .filter(|word| !word.is_empty())
}

/// The first name of each path that starts with `root`, also in a group such as `root{a::b, c}`.
fn heads<'a>(code: &'a str, root: &str) -> BTreeSet<&'a str> {
    let mut heads = BTreeSet::new();
    for rest in code.split(root).skip(1) {
        let mut depth = 0;
        for (place, c) in rest.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            if place == 0 || (depth == 1 && c == ',') {
                heads.extend(words(rest[place..].split('}').next().unwrap()).next());
            }
            if depth == 0 {
                break;
            }
        }
    }
    heads
}

/// The module that `crate::name` is, or that `lib` exports it from by name, or else by `*`.
fn owner<'a>(name: &'a str, lib: &'a str) -> &'a str {
    let exporter = |name: &str| {
        lib.split("pub use ").skip(1).find_map(|rest| {
            let mut path = words(rest.split(';').next()?);
            path.next().filter(|_| path.any(|word| word == name))
        })
    };
    let module = words(ORDER).find(|&module| module == name);
    (module.or(exporter(name)).or(exporter("*"))).unwrap_or(name)
}

fn rank(module: &str) -> usize {
    let place = words(ORDER).position(|known| known == module);
    place.unwrap_or_else(|| panic!("give the module '{module}' its place in ORDER"))
}

#[test]
fn modules_use_only_those_above_them() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (lib, mut faults) = (code(&source.join("lib.rs")), Vec::new());
    for file in files(source.clone()) {
        let inner = file.strip_prefix(&source).unwrap().with_extension("");
        let module = inner.iter().next().unwrap().to_str().unwrap();
        if module == "lib" {
            continue;
        }
        // Enough `super`s reach the root too. Those of a test module start one level lower.
        let depth = inner.iter().filter(|part| *part != "mod").count();
        let code = code(&file);
        let outside_tests = code.split("mod tests {").next().unwrap();
        let mut names = heads(&code, "crate::");
        names.extend(heads(outside_tests, &"super::".repeat(depth)));
        let own = rank(module);
        for name in names
            .into_iter()
            .filter(|name| rank(owner(name, &lib)) > own)
        {
            faults.push(format!("{} uses crate::{name}", inner.display()));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn groups_and_exported_names_are_traced() {
    let lib = "pub use index::{Index, form};\npub use sampling::*;";
    let code = "use crate::{math::{a, b}, Index,}; fn f() { crate::sobol(x, y) }";
    let owners = heads(code, "crate::")
        .into_iter()
        .map(|name| owner(name, lib));
    assert_eq!(owners.collect::<Vec<_>>(), ["index", "math", "sampling"]);
}
