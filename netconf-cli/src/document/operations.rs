//! The `operation` attributes of an edit that is sent as it was written.

use netconf_runtime::xml::{BASE_NAMESPACE as BASE, Item, Reader};

const OPERATIONS: [&str; 5] = ["merge", "replace", "create", "delete", "remove"];

/// Puts each `operation` that has no namespace into NETCONF's. Junos's manual writes it without, and most
/// other devices would ignore it and merge what was to be deleted.
pub fn qualified(xml: &str) -> String {
    let prefix = (0..).map(|number| format!("op{number}")).find(|it| !xml.contains(it)).unwrap_or_default();
    let (mut reader, mut out, mut copied) = (Reader::new(xml), String::new(), 0);
    loop {
        let is_top = reader.depth() == 0;
        match reader.next() {
            Ok(Item::Element(_)) => {}
            Ok(Item::End) if is_top => break,
            Err(_) => break,
            Ok(_) => continue,
        }
        let mut named = reader.attributes().iter().filter(|attribute| attribute.name == "operation");
        if let (Some(only), None) = (named.next(), named.next())
            && only.prefix.is_empty()
            && OPERATIONS.contains(&&*only.value)
        {
            // The name is a slice of the text.
            let at = only.name.as_ptr().addr() - xml.as_ptr().addr();
            out += &format!("{}xmlns:{prefix}=\"{BASE}\" {prefix}:", &xml[copied..at]);
            copied = at;
        }
    }
    out + &xml[copied..]
}
