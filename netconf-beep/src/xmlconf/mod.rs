//! XMLCONF, the draft of 2003 from which NETCONF grew (draft-enns-xmlconf-spec-00).
//!
//! A manager opens a [`Session`]. [`Agent::xmlconf`](crate::Agent::xmlconf) serves it, by turning each call into
//! NETCONF for the embedded server, so locks, access control and hooks are shared with every other client.
//!
//! ```
//! use netconf_beep::{Agent, Manager, xmlconf};
//! use netconf_runtime::Datastore::Running;
//! # use netconf_runtime::ietf as model;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let server = netconf_server::Server::new::<model::Root>();
//! let agent = Agent::without_tls(server, "operator").xmlconf(xmlconf::Calls::default());
//! let listener = agent.listen("127.0.0.1:0".parse()?).await?;
//!
//! let device = xmlconf::Session::over(Manager::without_tls().connect(listener.address())).await?;
//! let config = device.get_config(Running, model::root()).on_progress(|it| println!("{it:?}")).await?;
//! assert!(config.findings.is_empty());
//! # Ok(device.close().await?) }
//! ```
//!
//! # Where the draft is silent or contradicts itself
//!
//! | subject | choice |
//! |---|---|
//! | Profiles | It names none. They are `http://ietf.org/xmlconf/1.0/management` and `http://ietf.org/xmlconf/1.0/operations`, and a session has one channel of each. An `rpc` on the first is refused. |
//! | Canonical XML | We write it, apart from the spelling of character references, and read any XML without a DTD. The draft's elements may be in no namespace. |
//! | Replies | `hello`, `rpc-progress` and entries get `<ok>`. Each `rpc-reply` is an `RPY`. What is no request gets `ERR`. |
//! | `rpc-progress` | §3.8 has the agent send it, and §8.3 the manager ask for it. Our agent does both. It sends what a handler [reports](Calls::report), or else a message after 2 silent seconds. |
//! | `rpc-abort` | A call that has not begun, and a read, end with the tag `aborted` and have changed nothing. A handler is [told](Calls::aborted), and decides. Any other call runs on and reports its true outcome. A reply is never cut short. |
//! | Datastores | One may stand in `source`, in `target` or bare, as the examples vary. |
//! | `format` | `text` is left to the device. Here it is the XML, as text. |
//! | `write-option` | `replace` replaces each outermost list entry that is given, and merges what is outside lists. It takes no URL. |
//! | `test-option` | The schema's `test` changes nothing. `test-then-set` validates fully, also in the candidate. |
//! | `lock` | The server cannot keep changes in the candidate past its lock. Without `discard-changes`, unlocking it is refused while it has any. They go when the session ends. |
//! | `unlock` | Without a target, it gives up the locks that the session has. |
//! | `commit` | `confirm` stands for `confirmed`, and `confirmed-timeout` for `confirm-timeout`. The end of the session reverts a confirmed commit too. |
//! | `get-state` | It gives state alone, with the keys that lead to it. `xmlconf-state` comes whole, and lists NETCONF's sessions too. |
//! | `rpc-error` | The tags are NETCONF's, but for the draft's `Bad Value` and `permission denied`. `statement` is the element at fault. No number is sent, since the draft assigns none. |
//! | Notifications | The agent starts the channel on `open-notifications`, with the COOKED profile of RFC 3195 and no `iam`. An entry is a `<notification>` of RFC 5277, as text, and `matching` is text that it must contain. The manager also reads the RAW profile. |

// On the manager's side, a `session` makes each `call`, and `collector` takes what comes unasked. On the agent's,
// `service` reads a call's `parameters`, lists it as `running`, and has `operations` or `state` carry it out.
// Both sides use `messages`.
mod call;
mod collector;
mod messages;
mod operations;
mod parameters;
mod running;
mod service;
mod session;
mod state;

pub use call::Call;
pub use messages::Progress;
pub use running::Calls;
pub(crate) use service::{Channels, Service};
pub use session::{Session, WriteOption};

pub(crate) const MANAGEMENT: &str = "http://ietf.org/xmlconf/1.0/management";
pub(crate) const OPERATIONS: &str = "http://ietf.org/xmlconf/1.0/operations";
const BASE: &str = "http://ietf.org/xmlconf/1.0/base";
const NOTIFICATIONS: &str = "http://ietf.org/xmlconf/1.0/base#notifications";
const SYSLOG_COOKED: &str = "http://xml.resource.org/profiles/syslog/COOKED";
const SYSLOG_RAW: &str = "http://xml.resource.org/profiles/syslog/RAW";
