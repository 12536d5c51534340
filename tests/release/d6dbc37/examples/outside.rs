//! A user's program, written against the fixed names. It copies XML through generated types and JSON.

use std::io::Read;

mod model {
    netconf_runtime::include_yang!();
}

use model::Root;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let root = netconf_runtime::xml::from_slice::<Root>(&bytes)?;
    netconf_runtime::validate(&root)?;
    let copy = netconf_runtime::json::from_slice::<Root>(netconf_runtime::json::to_string(&root)?.as_bytes())?;
    assert_eq!(copy, root.clone());
    assert!(netconf_runtime::diff(&Root::default(), &copy).to_xml()?.starts_with("<config"));
    println!("{}", netconf_runtime::xml::to_string(&copy)?);
    Ok(())
}
