//! From a request to its reply (RFC 6241 §4).
//!
//! This file checks the `<rpc>`, finds its operation and runs it, with the device's turn if it changes anything.
//! `parameters` takes apart the protocol's own operations, which the other files carry out, and `custom`
//! calls the program's handlers.

mod commit;
mod custom;
mod edit;
mod get;
mod lock;
mod parameters;
mod subscribe;
mod url;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use netconf_runtime::path::Step;
use netconf_runtime::protocol::{ErrorTag, Message, RawRpc, Version};
use netconf_runtime::schema::{Node, NodeKind};
use netconf_runtime::xml::{self, Element, Item, Reader};
use netconf_runtime::{AnyData, InstanceId, XPath};

use self::parameters::Parameters;
use crate::access::{Access, Right};
use crate::datastores::Datastores;
use crate::device::Device;
use crate::log::quoted;
use crate::memory::{Cost, SMALL_BYTES, Share};
use crate::namespace::{BASE, YANG};
use crate::peer::{Ending, Peer};
use crate::refusal::{Outcome, Refusal};
use crate::sync::lock;
use crate::testing::{Call, Mishap};

const OK: &str = "<ok/>";
/// A larger request is read off the runtime's own threads.
const SMALL_REQUEST_BYTES: usize = 16 << 10;
/// And so is one that takes more memory.
const SMALL_COST_BYTES: usize = 512 << 10;

pub struct Answer {
    pub reply: Option<String>,
    pub ending: Option<Ending>,
    /// To be held until the reply is sent.
    pub share: Share,
}

/// A request that is well-formed, and has the memory that it needs.
struct Admitted {
    rpc: Arc<RawRpc>,
    cost: Cost,
    _share: Share,
}

/// An operation under way.
struct Request<'a> {
    device: &'a Arc<Device>,
    peer: &'a Arc<Peer>,
    /// As they were when it began. They stay so for an operation that has the turn.
    stores: Arc<Datastores>,
    access: Arc<Access>,
    /// The `<rpc>` element.
    source: &'a str,
    cost: Cost,
}

type Builtin = fn(&Request<'_>, Parameters) -> Outcome<String>;

/// Each of the protocol's operations, and whether it needs the device's turn.
fn builtin(name: &str) -> Option<(Builtin, bool)> {
    Some(match name {
        "get" => (get::get, false),
        "get-config" => (get::get_config, false),
        "get-data" => (get::get_data, false),
        "get-schema" => (get::get_schema, false),
        "validate" => (edit::validate, false),
        "edit-config" => (edit::edit_config, true),
        "edit-data" => (edit::edit_data, true),
        "copy-config" => (edit::copy_config, true),
        "delete-config" => (edit::delete_config, true),
        "commit" => (commit::commit, true),
        "cancel-commit" => (commit::cancel_commit, true),
        "discard-changes" => (commit::discard_changes, true),
        "lock" => (lock::lock, true),
        "unlock" => (lock::unlock, true),
        "partial-lock" => (lock::partial_lock, true),
        "partial-unlock" => (lock::partial_unlock, true),
        "close-session" => (lock::close_session, true),
        "kill-session" => (lock::kill_session, true),
        "create-subscription" => (subscribe::create, false),
        "establish-subscription" => (subscribe::establish, false),
        "modify-subscription" => (subscribe::modify, false),
        "delete-subscription" => (subscribe::delete, false),
        "kill-subscription" => (subscribe::kill, false),
        "resync-subscription" => (subscribe::resync, false),
        _ => return None,
    })
}

/// A reply to a message of which only the start could be read, with its `message-id` if that has one.
pub fn reply_to_part(mut start: Vec<u8>, refusal: Refusal, version: Version) -> String {
    start.truncate(SMALL_BYTES);
    let echo = match Message::parse(start) {
        Ok(Some(Message::Rpc(rpc))) if can_be_echoed(&rpc) => {
            rpc.reply(&refusal.clone().into_xml(version)).ok()
        }
        _ => None,
    };
    echo.unwrap_or_else(|| bare_reply(refusal, version))
}

/// A reply to what is no request, or has no attributes that can be repeated.
pub fn bare_reply(refusal: Refusal, version: Version) -> String {
    format!("<rpc-reply xmlns=\"{BASE}\">{}</rpc-reply>", refusal.into_xml(version))
}

pub async fn answer(device: &Arc<Device>, peer: &Arc<Peer>, version: Version, mut bytes: Vec<u8>) -> Answer {
    let is_blank = bytes.trim_ascii().is_empty();
    let starts_well = cut_unless_it_starts_with("rpc", &mut bytes);
    let mut answer = Answer { reply: None, ending: None, share: Share::default() };
    let rpc = match Message::parse(bytes) {
        Ok(Some(Message::Rpc(rpc))) if can_be_echoed(&rpc) => Arc::new(rpc),
        _ if is_blank => return answer,
        other => {
            let cause = other.err().map_or("expected a well-formed <rpc>".into(), |fault| fault.to_string());
            device.count(peer, |counters| &counters.in_bad_rpcs);
            device.count(peer, |counters| &counters.out_rpc_errors);
            let refusal = Refusal::rpc(ErrorTag::MalformedMessage, cause);
            return Answer { reply: Some(bare_reply(refusal, version)), ..answer };
        }
    };
    let opened = match starts_well {
        true => admit(device, peer, &rpc).await,
        false => Err(Refusal::rpc(ErrorTag::MalformedMessage, "the message must start with <rpc>, in UTF-8")),
    };
    device.count(peer, if opened.is_ok() { |it| &it.in_rpcs } else { |it| &it.in_bad_rpcs });
    let outcome = match opened {
        Ok((admitted, operation)) => carry_out(device, peer, admitted, operation, &mut answer).await,
        Err(refusal) => Err(refusal),
    };
    if answer.ending == Some(Ending::Dropped) {
        return answer;
    }
    let content = outcome.unwrap_or_else(|refusal| {
        device.count(peer, |counters| &counters.out_rpc_errors);
        refusal.into_xml(version)
    });
    let unwritable = |fault| bare_reply(Refusal::rpc(ErrorTag::MalformedMessage, fault), version);
    Answer { reply: Some(rpc.reply(&content).unwrap_or_else(unwritable)), ..answer }
}

/// Weighs a request, waits for that much memory, and only then reads its operation.
async fn admit(device: &Arc<Device>, peer: &Peer, rpc: &Arc<RawRpc>) -> Outcome<(Admitted, Element)> {
    let (source, limit) = (rpc.clone(), peer.account.largest_request());
    let is_large = rpc.as_str().len() > SMALL_REQUEST_BYTES;
    let weigh = move |device: &Arc<Device>| {
        Ok(Cost::of_request(source.as_str(), device.model.vocabulary(is_large), limit))
    };
    let cost = if is_large { device.run(true, weigh).await } else { weigh(device) }?;
    let admitted = Admitted { rpc: rpc.clone(), cost, _share: peer.account.for_request(&cost).await? };
    let is_large = admitted.is_large();
    let read = move |device: &Arc<Device>| open(device, &admitted.rpc).map(|operation| (admitted, operation));
    if is_large { device.run(true, read).await } else { read(device) }
}

impl Admitted {
    fn is_large(&self) -> bool {
        self.rpc.as_str().len() > SMALL_REQUEST_BYTES || self.cost.bytes > SMALL_COST_BYTES
    }
}

/// Says whether this element's start tag comes first, and is short. Any other message is cut short, since the
/// runtime would read it whole before it is weighed: all the errors of a reply, or what precedes the element.
pub fn cut_unless_it_starts_with(element: &str, message: &mut Vec<u8>) -> bool {
    let start = &message[..message.len().min(SMALL_BYTES)];
    let text = start.utf8_chunks().next().map_or("", |chunk| chunk.valid()).trim_start_matches('\u{FEFF}');
    let starts_well = matches!(Reader::new(text).next(), Ok(Item::Element(name)) if name == element);
    if !starts_well {
        message.truncate(SMALL_BYTES);
    }
    starts_well
}

/// Whether a reply that repeats its attributes is well-formed.
fn can_be_echoed(rpc: &RawRpc) -> bool {
    rpc.reply(OK).is_ok_and(|reply| AnyData::from_xml(&reply).is_ok())
}

/// Checks the whole message, and gives the operation's element.
fn open(device: &Device, rpc: &RawRpc) -> Outcome<Element> {
    let malformed = |cause: &dyn std::fmt::Display| Refusal::rpc(ErrorTag::MalformedMessage, cause);
    xml::check_text(rpc.as_str()).map_err(|cause| malformed(&cause))?;
    let mut document = parse(device, rpc.as_str())?;
    let (Some(mut envelope), true) = (
        document.children_mut().pop(),
        document.children().is_empty() && document.text().trim_ascii().is_empty(),
    ) else {
        return Err(malformed(&"there is more after the <rpc> element"));
    };
    if envelope.name() != "rpc" || !matches!(envelope.namespace(), "" | BASE) {
        let refusal = Refusal::protocol(ErrorTag::UnknownNamespace, format_args!("<rpc> must be in {BASE}"));
        return Err(refusal
            .element("rpc")
            .each(|it| it.info.bad_namespace = Some(envelope.namespace().into())));
    }
    if rpc.message_id().is_none() {
        return Err(Refusal::rpc(ErrorTag::MissingAttribute, "an <rpc> needs a message-id")
            .attribute("message-id")
            .element("rpc"));
    }
    match envelope.children().get(1) {
        Some(second) => Err(Refusal::protocol(ErrorTag::UnknownElement, "an <rpc> holds one operation")
            .element(second.name())),
        None => envelope.children_mut().pop().ok_or_else(|| {
            Refusal::protocol(ErrorTag::MissingElement, "the <rpc> holds no operation").element("rpc")
        }),
    }
}

/// The message as a tree. Configuration and the input of the model's rpcs are only checked: those are read
/// from the source itself.
fn parse(device: &Device, source: &str) -> Outcome<Element> {
    let limits = &device.settings.limits;
    let too_big = |cause: String| Refusal::rpc(ErrorTag::TooBig, cause);
    let (mut count, mut holds_config, mut left_from) = (0, false, None);
    Element::parse_with(source, |reader| {
        let (depth, name) = (reader.depth(), reader.name());
        if depth > limits.nesting {
            return Err(too_big(format!("elements are nested more than {} deep", limits.nesting)));
        }
        if left_from.is_some_and(|outer| depth > outer) {
            return Ok(false);
        }
        count += 1 + reader.attributes().len();
        if count > limits.elements {
            return Err(too_big(format!("the parameters have more than {} elements", limits.elements)));
        }
        let is_left = if depth == 2 {
            holds_config = matches!(name, "edit-config" | "edit-data" | "copy-config" | "validate");
            !is_action(name, reader.namespace())
                && !find(device, name, reader.namespace()).is_some_and(|node| is_own(device, node))
        } else {
            holds_config && name == "config"
        };
        left_from = is_left.then_some(depth);
        Ok(true)
    })
}

async fn carry_out(
    device: &Arc<Device>,
    peer: &Arc<Peer>,
    admitted: Admitted,
    operation: Element,
    Answer { ending, share, .. }: &mut Answer,
) -> Outcome<String> {
    tracing::debug!(session = peer.id, operation = ?quoted(operation.name()), weight = admitted.cost.bytes, "a request");
    let mishap = {
        let mut script = lock(&device.script);
        if let Some(calls) = &mut script.calls {
            let (user, xml) = (peer.login.user.clone(), admitted.rpc.as_str().into());
            calls.push(Call { operation: operation.name().into(), user, session_id: peer.id, xml });
        }
        script.mishap_for(operation.name())
    };
    match mishap {
        Some(Mishap::Refuse(refusal)) => return Err(refusal),
        Some(Mishap::Delay(delay)) => {
            device.clock.sleep_until(device.clock.elapsed().saturating_add(delay)).await
        }
        Some(Mishap::LoseReply) => *ending = Some(Ending::Dropped),
        Some(Mishap::Disconnect) => {
            *ending = Some(Ending::Dropped);
            return Ok(String::new());
        }
        Some(Mishap::Pass) | None => {}
    }

    let node = find(device, operation.name(), operation.namespace());
    let Some((node, (work, needs_turn))) =
        node.filter(|node| is_own(device, node)).and_then(|node| Some((node, builtin(node.name())?)))
    else {
        return custom::call(device, peer, admitted, node, operation).await;
    };
    let (requester, is_costly) = (peer.clone(), admitted.is_large() || admitted.cost.has_xpath);
    let work = move |device: &Arc<Device>| {
        let request = Request::new(device, &requester, &admitted)?;
        // RFC 8341 §3.4.4, step 3.
        if node.name() != "close-session" {
            request.authorize(&[Step::new(node)])?;
        }
        work(&request, Parameters::new(operation)).inspect_err(|refusal| {
            if refusal.errors().iter().any(|error| error.tag == ErrorTag::AccessDenied) {
                device.statistics.denied_data_writes.fetch_add(1, Relaxed);
                request.log_denial(node);
            }
        })
    };
    let outcome = match needs_turn {
        true => {
            let _place = peer.account.turn.lock().await;
            device.run_in_turn(is_costly, work).await
        }
        false => {
            let (content, _reading) = device.run_read(peer, is_costly, work).await?;
            *share = peer.account.for_output(&content).await?;
            Ok(content)
        }
    };
    if node.name() == "close-session" && outcome.is_ok() {
        ending.get_or_insert(Ending::Closed);
    }
    outcome
}

/// The rpc that an element names: the protocol's if that has it, and else the model's.
fn find(device: &Device, name: &str, namespace: &str) -> Option<&'static Node> {
    let namespace = if namespace.is_empty() { BASE } else { namespace };
    let mut all = device.model.schemas.iter().rev().flat_map(|schema| schema.root().operations()).copied();
    all.find(|node| {
        node.kind() == NodeKind::Rpc && node.name() == name && node.module().namespace() == namespace
    })
}

fn is_own(device: &Device, node: &Node) -> bool {
    std::ptr::eq(node.schema(), device.model.schemas.protocol)
}

fn is_action(name: &str, namespace: &str) -> bool {
    name == "action" && namespace == YANG
}

impl<'a> Request<'a> {
    fn new(device: &'a Arc<Device>, peer: &'a Arc<Peer>, admitted: &'a Admitted) -> Outcome<Self> {
        let state = device.state();
        if !state.sessions.contains_key(&peer.id) {
            return Err(Refusal::failed("the session has ended"));
        }
        let stores = state.stores.clone();
        drop(state);
        let (source, cost) = (admitted.rpc.as_str(), admitted.cost);
        Ok(Self { device, peer, access: peer.access(&stores)?, stores, source, cost })
    }

    fn log_denial(&self, operation: &Node) {
        let (user, session) = (quoted(&self.peer.login.user), self.peer.id);
        tracing::warn!(?user, session, operation = operation.name(), "access was denied");
    }

    /// Fails unless the user may run the rpc or action at the end of a path, and see its ancestors.
    fn authorize(&self, path: &[Step]) -> Outcome {
        if self.access.can_see(&path[..path.len() - 1]) && self.access.permits(Right::Exec, path) {
            return Ok(());
        }
        self.device.statistics.denied_operations.fetch_add(1, Relaxed);
        path.last().and_then(Step::node).into_iter().for_each(|operation| self.log_denial(operation));
        let refusal =
            Refusal::new(ErrorTag::AccessDenied, "the rules in /nacm do not let you run this operation");
        // RFC 8341 §3.4.4: the path is that of the operation in the request.
        let rpc = XPath::new("/nc:rpc")
            .with_prefix("nc", BASE)
            .to_instance_id(self.device.model.schemas.protocol)?;
        let outer = rpc.steps().iter().filter(|_| path.len() == 1);
        Err(refusal.at(outer.chain(path).cloned().collect::<InstanceId>()))
    }

    /// Fails unless the server has a feature of `ietf-netconf`.
    fn require(&self, feature: &str) -> Outcome {
        match self.device.settings.has(feature) {
            true => Ok(()),
            false => Err(Refusal::protocol(
                ErrorTag::OperationNotSupported,
                format_args!("the server lacks the capability :{feature}"),
            )),
        }
    }
}
