//! `get-state` (§5.5), and the protocol's own state (§10), which is made from that of RFC 6022.

use netconf_runtime::Session;
use netconf_runtime::xml::{Element, Writer};

use super::messages::capabilities_xml;
use super::operations::{call, capabilities};
use super::parameters::{DATASTORES, is_own};
use crate::Error;
use crate::protocol::payload::{child, leaf};

const NAMESPACE: &str = "http://ietf.org/xmlconf/1.0/state";

pub async fn read(session: &Session, filter: Option<&str>) -> Result<String, Error> {
    let mut state = call(session, &get_data(filter)?).await?.as_xml().to_owned();
    let wanted = filter.map(|filter| Element::parse_with(filter, |it| Ok::<_, Error>(it.depth() == 1)));
    let is_ours = |it: &Element| it.namespace() == NAMESPACE || is_own(it.namespace());
    if wanted.transpose()?.is_none_or(|wanted| child(&wanted, "xmlconf-state").is_some_and(is_ours)) {
        state += &own_state(session).await?;
    }
    Ok(state)
}

fn get_data(filter: Option<&str>) -> Result<String, Error> {
    let mut xml = Writer::new();
    xml.start("get-data").namespace("", "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda");
    xml.start("datastore").namespace("ds", "urn:ietf:params:xml:ns:yang:ietf-datastores");
    xml.text("ds:operational").end().leaf("config-filter", false);
    if let Some(filter) = filter {
        xml.start("subtree-filter").raw(filter);
    }
    Ok(xml.finish()?)
}

async fn own_state(session: &Session) -> Result<String, Error> {
    let filter = "<netconf-state xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring'>\
                  <datastores/><sessions/></netconf-state>";
    let document = Element::parse(call(session, &get_data(Some(filter))?).await?.as_xml())?;
    let list = |name| {
        child(&document, "netconf-state").and_then(|it| child(it, name)).map_or(&[][..], Element::children)
    };

    let mut xml = Writer::new();
    xml.start("xmlconf-state").namespace("", NAMESPACE).raw(&capabilities_xml(&capabilities(session)));
    xml.start("sessions").leaf("my-session-id", session.id());
    for entry in list("sessions") {
        xml.start("session");
        for name in ["session-id", "username", "login-time"] {
            leaf(entry, name).map(|text| xml.leaf(name, text));
        }
        xml.end();
    }
    xml.end().start("configs");
    for entry in list("datastores") {
        let Some(name) = leaf(entry, "name").filter(|name| DATASTORES.contains(name)) else { continue };
        let lock = child(entry, "locks").and_then(|locks| child(locks, "global-lock"));
        xml.start("config").start("config-name").start(name).end().end().start("lock-status");
        xml.leaf("lock-state", if lock.is_some() { "locked" } else { "unlocked" });
        lock.and_then(|lock| leaf(lock, "locked-by-session")).map(|holder| xml.leaf("locked-by", holder));
        xml.end().end();
    }
    Ok(xml.finish()?)
}
