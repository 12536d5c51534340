//! The operations on subscriptions (RFC 5277 §2.1, RFC 8639 §2.4, RFC 8641 §4.4).

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use netconf_runtime::ietf::identity::ietf_subscribed_notifications::NO_SUCH_SUBSCRIPTION;
use netconf_runtime::ietf::typedef::ietf_yang_push::ChangeType;
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::xml::Writer;
use netconf_runtime::{DateTime, Enumeration};

use super::get::filter_spec;
use super::parameters::{Parameters, invalid};
use super::{OK, Request};
use crate::datastores::Store;
use crate::events::{Criterion, Feed, GivenFilter, OnChange, STREAM, Terms, Trigger};
use crate::memory::{SMALL_BYTES, Share};
use crate::namespace::{PUSH, SUBSCRIPTIONS};
use crate::read::Filter;
use crate::refusal::{Outcome, Refusal};

pub fn create(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let bad =
        |name, cause| Refusal::protocol(ErrorTag::BadElement, format_args!("<{name}> {cause}")).element(name);
    check_stream(parameters.text("stream").as_deref().unwrap_or(STREAM))?;
    let filter =
        parameters.take("filter").map(|filter| Filter::read(filter, &request.device.model)).transpose()?;
    let (start, stop) = (parameters.date("startTime")?, parameters.date("stopTime")?);
    match (start, stop) {
        (None, Some(_)) => return Err(parameters.missing("startTime")),
        (Some(start), _) if start > request.device.clock.date() => {
            return Err(bad("startTime", "is in the future"));
        }
        (Some(start), Some(stop)) if stop < start => return Err(bad("stopTime", "is before <startTime>")),
        _ => parameters.finish()?,
    }
    let criterion = given(request, filter.unwrap_or_default(), None);
    let terms = Terms { criterion, trigger: Trigger::Events, stop, _share: keep(request)? };
    start_feed(request, true, start, terms).map(|_| OK.into())
}

pub fn establish(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let now = request.device.clock.date();
    if parameters.take("encoding").is_some_and(|it| it.text_as_name().1 != "encode-xml") {
        return Err(reason(
            ErrorTag::InvalidValue,
            SUBSCRIPTIONS,
            "encoding-unsupported",
            "the only encoding is XML",
        ));
    }
    let (trigger, start) = match parameters.has("datastore") {
        true => (push_trigger(request, &mut parameters, None)?, None),
        false => {
            check_stream(parameters.need("stream")?.text())?;
            (Trigger::Events, parameters.date("replay-start-time")?)
        }
    };
    let criterion = criterion(request, &mut parameters, &trigger)?;
    let stop = parameters.date("stop-time")?;
    parameters.finish()?;
    if start.is_some_and(|start| start > now) {
        return Err(invalid("replay-start-time", "is in the future"));
    }
    check_stop(stop, start.unwrap_or(now))?;
    let criterion = criterion.unwrap_or(given(request, Filter::Everything, None));
    let terms = checked(request, Terms { criterion, trigger, stop, _share: keep(request)? })?;
    let (id, log_start) = start_feed(request, false, start, terms)?;

    let mut reply = Writer::new();
    reply.start("id").namespace("", SUBSCRIPTIONS).text(id).end();
    if start.is_some_and(|start| start < log_start) {
        reply
            .start("replay-start-time-revision")
            .namespace("", SUBSCRIPTIONS)
            .text(DateTime::from(log_start));
    }
    Ok(reply.finish()?)
}

pub fn modify(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let feed = find(request, &mut parameters, true)?;
    let mut terms = feed.terms().clone();
    if !matches!(terms.trigger, Trigger::Events) {
        terms.trigger = push_trigger(request, &mut parameters, Some(&terms.trigger))?;
    }
    let criterion = criterion(request, &mut parameters, &terms.trigger)?;
    let is_refiltered = criterion.is_some();
    let stop = parameters.date("stop-time")?;
    parameters.finish()?;
    check_stop(stop, request.device.clock.date())?;
    if let Some(criterion) = criterion {
        (terms.criterion, terms._share) = (criterion, keep(request)?);
    }
    terms.stop = stop.or(terms.stop);
    let syncs = is_refiltered && matches!(&terms.trigger, Trigger::OnChange(it) if it.syncs_on_start);
    *feed.terms() = checked(request, terms)?;
    if is_refiltered {
        feed.progress().known = None;
    }
    request.device.restart(&mut request.device.state(), &feed, syncs);
    Ok(OK.into())
}

pub fn delete(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let feed = find(request, &mut parameters, true)?;
    parameters.finish()?;
    request.device.state().events.delete(&feed);
    Ok(OK.into())
}

pub fn kill(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let feed = find(request, &mut parameters, false)?;
    parameters.finish()?;
    request.device.terminate(&feed, NO_SUCH_SUBSCRIPTION);
    Ok(OK.into())
}

pub fn resync(request: &Request<'_>, mut parameters: Parameters) -> Outcome<String> {
    let unknown = |_| {
        reason(
            ErrorTag::InvalidValue,
            PUSH,
            "no-such-subscription-resync",
            "this session has no such subscription",
        )
    };
    let feed = find(request, &mut parameters, true).map_err(unknown)?;
    parameters.finish()?;
    // The description of `sync-on-start` in RFC 8641 §5 rules a whole update out for good.
    if !matches!(&feed.terms().trigger, Trigger::OnChange(terms) if terms.syncs_on_start) {
        return Err(reason(
            ErrorTag::OperationNotSupported,
            PUSH,
            "on-change-sync-unsupported",
            "the subscription is not on-change, or has sync-on-start false",
        ));
    }
    request.device.restart(&mut request.device.state(), &feed, true);
    Ok(OK.into())
}

/// Gives its id, and the time from which events can be replayed.
fn start_feed(
    request: &Request<'_>,
    is_legacy: bool,
    start: Option<SystemTime>,
    terms: Terms,
) -> Outcome<(u32, SystemTime)> {
    let Request { device, peer, .. } = request;
    let (mut state, limit) = (device.state(), device.settings.limits.subscriptions);
    let own: Vec<_> = state.events.of_session(peer.id).map(|feed| feed.is_legacy).collect();
    if own.contains(&!is_legacy) {
        // RFC 8640 §3.
        let message = "a session cannot use both create-subscription and establish-subscription";
        return Err(Refusal::protocol(ErrorTag::OperationNotSupported, message));
    }
    if own.contains(&true) {
        return Err(Refusal::protocol(ErrorTag::OperationFailed, "this session has a subscription already"));
    }
    if own.len() >= limit || !state.sessions.contains_key(&peer.id) {
        return Err(insufficient_resources(&format!("a session has at most {limit} subscriptions")));
    }
    let mut unused = (state.events.last_id..=u32::MAX).skip(1).chain(1 << 31..);
    let id = unused.find(|id| !state.events.feeds.contains_key(id)).unwrap_or(u32::MAX);
    state.events.last_id = id;
    device.subscribe(&mut state, Arc::new(Feed::new(id, Arc::clone(peer), is_legacy, start, terms)));
    Ok((id, state.events.log_start()))
}

fn find(request: &Request<'_>, parameters: &mut Parameters, must_be_own: bool) -> Outcome<Arc<Feed>> {
    let feed = request.device.state().events.feeds.get(&parameters.need_number("id")?).cloned();
    feed.filter(|feed| !feed.is_legacy && (!must_be_own || feed.peer.id == request.peer.id)).ok_or_else(
        || {
            reason(
                ErrorTag::InvalidValue,
                SUBSCRIPTIONS,
                "no-such-subscription",
                "there is no such subscription",
            )
        },
    )
}

/// With `old`, only what `modify-subscription` may change is read.
fn push_trigger(
    request: &Request<'_>,
    parameters: &mut Parameters,
    old: Option<&Trigger>,
) -> Outcome<Trigger> {
    let settings = &request.device.settings;
    let unsubscribable = |_| {
        reason(ErrorTag::InvalidValue, PUSH, "datastore-not-subscribable", "the server has no such datastore")
    };
    let given = parameters
        .has("datastore")
        .then(|| parameters.datastore(settings).map_err(unsubscribable))
        .transpose()?;
    let store = match old {
        Some(Trigger::Periodic { store, .. } | Trigger::OnChange(OnChange { store, .. })) => *store,
        _ => given.unwrap_or(Store::Operational),
    };
    if given.is_some_and(|given| given != store) {
        return Err(invalid("datastore", "cannot be changed"));
    }
    let time = |centiseconds: u32| Duration::from_millis(u64::from(centiseconds) * 10);
    let periodic =
        (!matches!(old, Some(Trigger::OnChange(_)))).then(|| parameters.take("periodic")).flatten();
    if let Some(mut periodic) = periodic.map(Parameters::new) {
        let (period, anchor) = (time(periodic.need_number("period")?), periodic.date("anchor-time")?);
        periodic.finish()?;
        let shortest = settings.limits.shortest_period.max(time(1));
        if period < shortest {
            return Err(too_short(shortest, old.is_some()));
        }
        return Ok(Trigger::Periodic { store, period, anchor });
    }
    let on_change =
        (!matches!(old, Some(Trigger::Periodic { .. }))).then(|| parameters.take("on-change")).flatten();
    let Some(mut on_change) = on_change.map(Parameters::new) else {
        return old.cloned().ok_or_else(|| parameters.missing("periodic"));
    };
    let dampening = time(on_change.number("dampening-period")?.unwrap_or(0));
    let terms = match old {
        Some(Trigger::OnChange(old)) => OnChange { dampening, ..old.clone() },
        _ => {
            let syncs_on_start = on_change.parse("sync-on-start", "true or false")?.unwrap_or(true);
            let excluded = on_change.take_all("excluded-change");
            let named: Vec<ChangeType> =
                excluded.iter().map(|it| it.text().trim_ascii().parse()).collect::<Result<_, _>>().map_err(
                    |_| {
                        let names: Vec<_> = ChangeType::ALL.iter().map(|it| it.name()).collect();
                        invalid("excluded-change", format_args!("must be one of {}", names.join(", ")))
                    },
                )?;
            let excluded = ChangeType::ALL.iter().copied().filter(|kind| named.contains(kind)).collect();
            OnChange { store, dampening, syncs_on_start, excluded }
        }
    };
    on_change.finish().map(|()| Trigger::OnChange(terms))
}

fn criterion(
    request: &Request<'_>,
    parameters: &mut Parameters,
    trigger: &Trigger,
) -> Outcome<Option<Criterion>> {
    let (reference, prefix) = match trigger {
        Trigger::Events => ("stream-filter-name", "stream-"),
        _ => ("selection-filter-ref", "datastore-"),
    };
    if let Some(name) = parameters.text(reference) {
        return Ok(Some(Criterion::Named(name)));
    }
    let names = ["subtree", "xpath"].map(|kind| format!("{prefix}{kind}-filter"));
    let Some(element) = names.iter().find_map(|name| parameters.get(name)) else { return Ok(None) };
    let written = match element.name() == names[0] {
        true => GivenFilter::Subtree(element.reopen(request.source)?.any_data()?),
        false => GivenFilter::XPath(element.xpath(element.text().trim_ascii())),
    };
    Ok(filter_spec(request, parameters, prefix)
        .map_err(unsupported_filter)?
        .map(|filter| given(request, filter, Some(written))))
}

fn given(request: &Request<'_>, filter: Filter, written: Option<GivenFilter>) -> Criterion {
    Criterion::Given { filter, written, is_large: request.cost.bytes > SMALL_BYTES }
}

/// The memory for the terms in a request.
fn keep(request: &Request<'_>) -> Outcome<Arc<Share>> {
    let kept = request.peer.account.keep(request.cost.bytes).map(Arc::new);
    kept.map_err(|_| insufficient_resources("the server has no memory to spare for this subscription"))
}

fn insufficient_resources(message: &str) -> Refusal {
    reason(ErrorTag::ResourceDenied, SUBSCRIPTIONS, "insufficient-resources", message)
}

fn checked(request: &Request<'_>, terms: Terms) -> Outcome<Terms> {
    let filter = terms.filter(&request.device.model, &request.stores).map_err(unsupported_filter)?;
    match matches!(terms.trigger, Trigger::Events) || filter.selects_nodes() {
        true => Ok(terms),
        false => Err(unsupported_filter(Refusal::failed("the filter must give a node set"))),
    }
}

fn check_stream(name: &str) -> Outcome {
    match name.trim_ascii() {
        STREAM => Ok(()),
        _ => Err(invalid("stream", format_args!("must be {STREAM}, the server's only stream"))),
    }
}

fn check_stop(stop: Option<SystemTime>, start: SystemTime) -> Outcome {
    match stop.is_some_and(|stop| stop <= start) {
        true => Err(invalid("stop-time", "must be after the subscription's start")),
        false => Ok(()),
    }
}

/// An error whose app-tag is an identity (RFC 8640 §7).
fn reason(tag: ErrorTag, namespace: &str, identity: &str, message: &str) -> Refusal {
    let module = namespace.rsplit(':').next().unwrap_or_default();
    Refusal::new(tag, message).app_tag(&format!("{module}:{identity}"))
}

fn unsupported_filter(cause: Refusal) -> Refusal {
    let message = cause.errors().iter().find_map(|error| error.message.as_deref());
    reason(ErrorTag::InvalidValue, SUBSCRIPTIONS, "filter-unsupported", message.unwrap_or_default())
}

fn too_short(shortest: Duration, is_modified: bool) -> Refusal {
    let hint = shortest.as_millis().div_ceil(10);
    let name =
        format!("{}-subscription-datastore-error-info", if is_modified { "modify" } else { "establish" });
    let info = Writer::new().start(&name).namespace("", PUSH).leaf("period-hint", hint).finish().ok();
    reason(
        ErrorTag::InvalidValue,
        PUSH,
        "period-unsupported",
        &format!("the shortest period is {hint} centiseconds"),
    )
    .each(|error| error.info.other.extend(info.clone()))
}
