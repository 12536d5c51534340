//! A client that speaks raw XML, so that tests show what is on the wire.

use std::time::Duration;

use netconf_runtime::Session;
use netconf_runtime::protocol::{ErrorTag, ErrorType, RpcError, Severity};
use netconf_server::{Builder, Server};
use netconf_server_models::acme;

pub const NMDA: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda" xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores""#;
pub const PATIENCE: Duration = Duration::from_secs(30);

pub struct Client(pub Session);

pub fn builder() -> Builder {
    Server::builder::<acme::Root>()
}

pub async fn start(builder: Builder) -> (Server, Client) {
    let server = builder.build().unwrap();
    let client = Client::of(&server).await;
    (server, client)
}

/// Puts the namespace of `acme` on each top-level element that has none.
pub fn acme(xml: &str) -> String {
    let tops = ["system", "ports", "vlans", "filter", "homes", "logging", "banner"];
    tops.iter().fold(xml.into(), |xml: String, top| {
        [">", "/>", " nc:"].iter().fold(xml, |xml, end| {
            xml.replace(&format!("<{top}{end}"), &format!("<{top} xmlns=\"urn:acme\"{end}"))
        })
    })
}

pub fn hostname(name: &str) -> String {
    format!("<system><hostname>{name}</hostname></system>")
}

pub fn edit_xml(target: &str, options: &str, config: &str) -> String {
    format!(
        r#"<edit-config><target><{target}/></target>{options}<config xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0"
           xmlns:yang="urn:ietf:params:xml:ns:yang:1" xmlns:a="urn:acme">{}</config></edit-config>"#,
        acme(config)
    )
}

pub fn banner(text: &str) -> String {
    format!("<banner>{text}</banner>")
}

/// The text between the first `<name…>` and the last `</name>`.
pub fn inside<'a>(xml: &'a str, name: &str) -> &'a str {
    let start = [">", " "].iter().filter_map(|end| xml.find(&format!("<{name}{end}"))).min();
    let after = &xml[start.unwrap_or_else(|| panic!("no <{name}> in {xml}"))..];
    let content = &after[after.find('>').unwrap() + 1..];
    content.rfind(&format!("</{name}>")).map_or("", |end| &content[..end])
}

/// The types and the `error-info` that RFC 6241 gives each tag. Every test's errors pass through here.
pub fn assert_follows_appendix_a(error: &RpcError) {
    use ErrorTag::*;
    use ErrorType::{Application, Protocol, Rpc, Transport};
    let info = &error.info;
    let [element, attribute, namespace] = [&info.bad_element, &info.bad_attribute, &info.bad_namespace]
        .map(|name| name.as_ref().is_some_and(|name| !name.is_empty()));
    let (types, has_info): (&[_], _) = match &error.tag {
        InUse | InvalidValue | AccessDenied | RollbackFailed | OperationNotSupported => {
            (&[Protocol, Application], true)
        }
        TooBig | ResourceDenied => (&[Transport, Rpc, Protocol, Application], true),
        MissingAttribute | BadAttribute | UnknownAttribute => {
            (&[Rpc, Protocol, Application], attribute && element)
        }
        MissingElement | BadElement | UnknownElement => (&[Protocol, Application], element),
        UnknownNamespace => (&[Protocol, Application], element && namespace),
        LockDenied => (&[Protocol], info.session_id.is_some()),
        DataExists | DataMissing => (&[Application], true),
        OperationFailed => (&[Rpc, Protocol, Application], true),
        MalformedMessage => (&[Rpc], true),
        _ => (&[], false),
    };
    assert!(types.contains(&error.error_type) && has_info && error.severity == Severity::Error, "{error:?}");
}

/// Waits for something that the server does in the background.
pub async fn eventually(mut is_done: impl AsyncFnMut() -> bool) {
    let wait = async {
        while !is_done().await {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    };
    tokio::time::timeout(PATIENCE, wait).await.expect("it happens in time");
}

impl Client {
    pub async fn of(server: &Server) -> Self {
        Self(server.connect().await.unwrap())
    }

    pub async fn of_user(server: &Server, user: &str) -> Self {
        Self(server.connect_as(user).await.unwrap())
    }

    pub async fn call(&self, xml: &str) -> String {
        self.0.call_raw(xml).await.unwrap_or_else(|error| panic!("{xml}\nfailed: {error}")).into_string()
    }

    pub async fn ok(&self, xml: &str) {
        assert_eq!(inside(&self.call(xml).await, "rpc-reply"), "<ok/>");
    }

    pub async fn errors(&self, xml: &str) -> Vec<RpcError> {
        match self.0.call_raw(xml).await {
            Ok(reply) => panic!("{xml}\nwas answered with {}", reply.as_str()),
            Err(error) if error.rpc_errors().is_empty() => panic!("{xml}\nfailed: {error}"),
            Err(error) => {
                error.rpc_errors().iter().inspect(|it| assert_follows_appendix_a(it)).cloned().collect()
            }
        }
    }

    pub async fn refused(&self, xml: &str, tag: ErrorTag) -> RpcError {
        let error = self.errors(xml).await.remove(0);
        assert_eq!(error.tag, tag, "{xml}\n{error}");
        error
    }

    pub async fn edit(&self, target: &str, config: &str) {
        self.ok(&edit_xml(target, "", config)).await;
    }

    pub async fn edit_refused(&self, target: &str, config: &str, tag: ErrorTag) -> RpcError {
        self.refused(&edit_xml(target, "", config), tag).await
    }

    /// The content of `<data>`, without the namespace of `acme`.
    pub async fn data(&self, xml: &str) -> String {
        inside(&self.call(xml).await, "data").replace(" xmlns=\"urn:acme\"", "")
    }

    pub async fn config(&self, source: &str) -> String {
        self.config_with(source, "").await
    }

    pub async fn config_with(&self, source: &str, parameters: &str) -> String {
        self.data(&format!("<get-config><source><{source}/></source>{parameters}</get-config>")).await
    }

    pub async fn get(&self, subtree: &str) -> String {
        self.data(&format!("<get><filter type=\"subtree\">{}</filter></get>", acme(subtree))).await
    }

    pub async fn xpath(&self, select: &str) -> String {
        self.data(&format!(r#"<get><filter type="xpath" xmlns:a="urn:acme" select="{select}"/></get>"#)).await
    }

    pub async fn get_data(&self, store: &str, parameters: &str) -> String {
        self.data(&format!(
            "<get-data {NMDA}><datastore>ds:{store}</datastore>{}</get-data>",
            acme(parameters)
        ))
        .await
    }
}
