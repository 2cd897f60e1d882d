#include "sim/base/json_node.hpp"

#include <algorithm>
#include <cmath>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::json {
namespace {

std::string shown(const Value& value) {
  switch (value.kind) {
    case Kind::null: return "null";
    case Kind::boolean: return value.number == 0 ? "false" : "true";
    case Kind::number: return format_number(value.number, 17);
    case Kind::text: return fmt::format("\"{:.60}\"", value.text);
    case Kind::array: return "a list";
    case Kind::object: break;
  }
  return "an object";
}

}  // namespace

std::string Node::place() const { return path_.empty() ? nearest_->place() : nearest_->place() + ": " + path_; }

void Node::complain(std::string_view cause) const { problems_->add(place(), cause); }

Node Node::child(const Value* value, std::string_view step) const {
  Node node = *this;
  node.value_ = value;
  if (value != nullptr) node.nearest_ = value;
  if (!path_.empty() && !step.starts_with('[')) node.path_ += '.';
  node.path_ += step;
  return node;
}

Node Node::operator[](std::string_view key) const {
  return child(value_ == nullptr ? nullptr : value_->find(key), key);
}

Node Node::required(std::string_view key) const {
  Node member = (*this)[key];
  if (!member && is(Kind::object)) complain(fmt::format("\"{}\" is missing", key));
  return member;
}

bool Node::expect(Kind kind, std::string_view wanted) const {
  if (value_ != nullptr && !is(kind)) complain(fmt::format("expected {}, found {}", wanted, shown(*value_)));
  return is(kind);
}

bool Node::object(const std::vector<std::string_view>& known) const {
  if (!expect(Kind::object, "an object")) return false;
  for (const Value& member : value_->items) {
    if (std::ranges::find(known, member.key) != known.end()) continue;
    child(&member, member.key).complain(fmt::format("unknown key \"{}\"{}", member.key, suggest(member.key, known)));
  }
  return true;
}

void Node::check_format(std::int64_t newest) const {
  const Node format = required("format");
  const auto version = format.integer(1, INT32_MAX);
  if (version && *version > newest) {
    format.complain(fmt::format("format {} needs a newer metersim; this one reads up to {}", *version, newest));
  }
}

std::vector<Node> Node::elements() const {
  std::vector<Node> nodes;
  if (!expect(Kind::array, "a list")) return nodes;
  for (const Value& item : value_->items) {
    const Value* name = item.find("name");
    const bool named = name != nullptr && name->is(Kind::text);
    nodes.push_back(child(
        &item, named ? fmt::format("[{}]({:.60})", nodes.size(), name->text) : fmt::format("[{}]", nodes.size())));
  }
  return nodes;
}

std::vector<Node> Node::members() const {
  std::vector<Node> nodes;
  if (!expect(Kind::object, "an object")) return nodes;
  for (const Value& item : value_->items) nodes.push_back(child(&item, item.key));
  return nodes;
}

std::optional<std::string> Node::text() const {
  return expect(Kind::text, "text") ? std::optional(value_->text) : std::nullopt;
}

std::optional<bool> Node::boolean() const {
  return expect(Kind::boolean, "true or false") ? std::optional(value_->number != 0) : std::nullopt;
}

std::optional<long double> Node::number() const {
  return expect(Kind::number, "a number") ? std::optional(value_->number) : std::nullopt;
}

std::optional<std::int64_t> Node::within(std::optional<long double> number, std::string_view shown, std::int64_t min,
                                         std::int64_t max) const {
  if (number && *number == std::floor(*number) && *number >= static_cast<long double>(min) &&
      *number <= static_cast<long double>(max)) {
    return static_cast<std::int64_t>(*number);
  }
  complain(fmt::format("expected a whole number from {} to {} (hex is written \"0x1F\"), found {}", min, max, shown));
  return std::nullopt;
}

std::optional<std::int64_t> Node::integer(std::int64_t min, std::int64_t max) const {
  if (value_ == nullptr) return std::nullopt;
  std::optional<long double> number;
  if (is(Kind::number)) number = value_->number;
  if (is(Kind::text) && lower(value_->text).starts_with("0x")) number = parse_number(value_->text);
  return within(number, shown(*value_), min, max);
}

std::optional<std::int64_t> Node::integer_key(std::int64_t min, std::int64_t max) const {
  return within(parse_number(key()), fmt::format("the key \"{}\"", key()), min, max);
}

std::optional<Bytes> Node::hex() const {
  if (!expect(Kind::text, "bytes in hex")) return std::nullopt;
  auto bytes = parse_hex(value_->text);
  if (!bytes) complain(fmt::format("expected pairs of hex digits, found {}", shown(*value_)));
  return bytes;
}

std::optional<std::string> Node::scalar() const {
  if (is(Kind::number) && value_->number != std::floor(value_->number)) {
    return fmt::format("{}", static_cast<double>(value_->number));
  }
  if (is(Kind::number) || is(Kind::boolean)) return format_number(value_->number, 17);
  return expect(Kind::text, "a number or text") ? std::optional(value_->text) : std::nullopt;
}

std::optional<std::size_t> Node::index_in(std::span<const std::string_view> names) const {
  if (!expect(Kind::text, "text")) return std::nullopt;
  const std::string wanted = lower(value_->text);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (lower(names[i]) == wanted) return i;
  }
  complain(fmt::format("{} is not known{}", shown(*value_), suggest(value_->text, {names.begin(), names.end()})));
  return std::nullopt;
}

}  // namespace metersim::json
