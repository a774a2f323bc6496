//! Lists the nets and machines of `models/`, so that `km-bench` carries them wherever it is
//! installed.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=models");
    let mut names = Vec::new();
    collect("", &mut names)?;
    names.sort();
    let entry = |name: &String| {
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/models/\", {name:?})");
        format!("({name:?}, include_bytes!({path})),\n")
    };
    let list = format!("&[\n{}]\n", names.iter().map(entry).collect::<String>());
    let folder = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    fs::write(Path::new(&folder).join("models.rs"), list)
}

fn collect(prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(Path::new("models").join(prefix))? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect(&format!("{name}/"), names)?;
        } else if !name.ends_with(".md") {
            names.push(name);
        }
    }
    Ok(())
}
