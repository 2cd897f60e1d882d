#include "sim/control/views.hpp"

#include <filesystem>

#include "sim/base/format.hpp"
#include "sim/explain/fields.hpp"

namespace metersim::views {
namespace {

void write_value(json::Writer& json, const Codec& codec, ByteView contents) {
  if (codec.is_text() || codec.type == Type::bcd_datetime) {
    json.text(codec.format(contents));
  } else if (const auto number = codec.decode(contents)) {
    json.number(*number, codec.digits());
  } else {
    json.null();
  }
}

/// "0000 59D8"
std::string words_text(ByteView contents) {
  std::string text;
  for (std::size_t i = 0; i + 1 < contents.size(); i += 2) {
    text += fmt::format("{}{:02X}{:02X}", i == 0 ? "" : " ", contents[i], contents[i + 1]);
  }
  return text;
}

void write_definition(json::Writer& json, const Register& value) {
  if (value.table) {
    json.key("table").text(name_of(*value.table)).key("address").integer(value.address);
    json.key("addresses").integer(value.addresses);
  } else {
    json.key("table").null().key("address").null().key("addresses").null();
  }
  json.key("type").text(name_of(value.codec.type)).key("access").text(value.access()).key("unit").text(value.unit);
  json.key("label").text(value.label).key("description").text(value.description);
  json.key("two_state").boolean(value.codec.type == Type::bit || value.is<Switch>());
  json.key("accepts").text(value.accepted()).key("choices").array();
  for (const Choice& choice : value.choices) {
    json.object().key("value").integer(choice.number).key("name").text(choice.name).end();
  }
  json.end();
  if (value.bits.empty()) return;
  json.key("bits").array();
  for (const NamedBit& bit : value.bits) json.object().key("bit").integer(bit.number).key("name").text(bit.name).end();
  json.end();
}

void write_fields(json::Writer& json, const std::vector<Field>& fields, ByteView frame) {
  json.array();
  for (const Field& field : fields) {
    json.object().key("offset").count(field.offset).key("bytes").hex(frame.subspan(field.offset, field.size));
    json.key("name").text(field.name).key("value").text(field.value).end();
  }
  json.end();
}

void write_fault_field(json::Writer& json, const FaultField& field) {
  json.object().key("name").text(field.key.name).key("group").text(name_of(field.group));
  json.key("summary").text(field.key.summary).key("default");
  field.default_text ? json.text(*field.default_text) : json.null();
  json.key("choices").texts(field.choices).end();
}

}  // namespace

std::string meters(const Bench& bench, std::size_t tall) {
  std::string text;
  json::Writer json(text, tall);
  json.array();
  for (const auto& bus : bench.buses()) {
    for (const Meter& meter : bus->meters()) {
      json.object().key("id").text(meter.id()).key("profile").text(meter.profile().name);
      json.key("unit").integer(byte_of(meter.unit())).key("bus").text(bus->name());
      json.key("framing").text(meter.port().framing->name);
      json.key("line").text(to_text(meter.line())).key("title").text(meter.profile().title).end();
    }
  }
  json.end();
  return text;
}

std::string links(const Site* site) {
  if (site == nullptr) return "[]";
  std::string text;
  json::Writer json(text, 1);
  json.array();
  for (const Site::Group& group : site->groups()) {
    for (const auto& link : group.links) {
      json.object().key("bus").text(group.name).key("kind").text(name_of(link->kind()));
      // A path must work from any folder.
      const bool is_path = !type_of(link->kind()).is_socket();
      json.key("address").text(is_path ? std::filesystem::absolute(link->address()).string() : link->address()).end();
    }
  }
  json.end();
  return text;
}

std::string faults(const Bench& bench, std::size_t tall) {
  std::string text;
  json::Writer json(text, tall);
  json.array();
  for (const Fault& fault : bench.faults()) json.raw(fault.to_json());
  json.end();
  return text;
}

std::string clock(const Bench& bench, Instant now) {
  std::string text;
  json::Writer json(text);
  json.object().key("time_s").number(to_seconds(bench.clock().at(now).time_since_epoch()));
  json.key("speed").text(clock_speed_text(bench.clock().speed())).end();
  return text;
}

std::string fault_kinds() {
  std::string text;
  json::Writer json(text, 1);
  json.array();
  for (const FaultKind* kind : metersim::fault_kinds()) {
    json.object().key("kind").text(kind->name).key("keys").text(kind->keys).key("summary").text(kind->summary);
    json.key("fields").array();
    for (const FaultField& field : Fault::fields_of(*kind)) write_fault_field(json, field);
    json.end().end();
  }
  json.end();
  return text;
}

std::string values(const Meter& meter, const std::function<bool(const Register&)>& is_wanted) {
  std::string text;
  json::Writer json(text, 1);
  json.object();
  for (const Register& value : meter.profile().values) {
    if (!is_wanted || is_wanted(value)) write_value(json.key(value.name), value.codec, meter.contents(value));
  }
  json.end();
  return text;
}

std::string registers(const Meter& meter, const Coverage& coverage) {
  std::string text;
  json::Writer json(text, 1);
  json.array();
  for (const Register& value : meter.profile().values) {
    write_state(json.object(), meter, value, coverage.use_of(meter, value));
    write_definition(json, value);
    json.end();
  }
  json.end();
  return text;
}

std::string fields(const Framing& framing, ByteView request, ByteView reply, const Profile* profile) {
  using Fields = std::vector<Field>;
  std::string text;
  json::Writer json(text, 2);
  json.object().key("request");
  write_fields(json, request.empty() ? Fields{} : request_fields(framing, request, profile), request);
  json.key("reply");
  write_fields(json, reply.empty() ? Fields{} : reply_fields(framing, request, reply, profile), reply);
  json.end();
  return text;
}

void write_state(json::Writer& json, const Meter& meter, const Register& value, Coverage::Use use) {
  const ByteView contents = meter.contents(value);
  json.key("name").text(value.name).key("value");
  write_value(json, value.codec, contents);
  json.key("text").text(value.codec.format(contents)).key("raw");
  value.table ? json.text(words_text(contents)) : json.null();
  if (!value.bits.empty()) json.key("bits_set").texts(value.bits_set(contents));
  if (value.after_reboot) json.key("waits_for_reboot").boolean(meter.values().waits_for_reboot(value));
  const Setting* held = meter.values().held(value);
  const bool has_formula = held != nullptr && held->formula;
  json.key("held").boolean(held != nullptr);
  json.key("reads").count(use.reads).key("writes").count(use.writes).key("formula");
  has_formula ? json.text(held->formula.source()) : json.null();
}

}  // namespace metersim::views
