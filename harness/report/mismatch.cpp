#include "harness/report/mismatch.hpp"

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/text.hpp"
#include "sim/explain/fields.hpp"
#include "sim/explain/meaning.hpp"

namespace metersim {
namespace {

/// The request that both replies belong to.
struct Context {
  const Framing& framing;
  ByteView request;
  const Profile* profile;

  [[nodiscard]] std::vector<Field> fields(ByteView reply) const {
    return reply_fields(framing, request, reply, profile);
  }
  [[nodiscard]] std::string meaning(ByteView reply) const {
    constexpr std::size_t most_values = 4;
    const auto question = framing.open(request);
    const auto answer = framing.open_valid(reply);
    return answer ? describe_reply(question ? &*question : nullptr, *answer, profile, most_values) : "a broken frame";
  }
};

bool has_wildcard(const Pattern& pattern, const Field& field) {
  return std::ranges::any_of(pattern.wildcards,
                             [&](std::size_t at) { return at >= field.offset && at < field.offset + field.size; });
}

std::string difference(const Context& context, const Pattern& expected, ByteView actual, std::size_t offset) {
  if (expected.bytes.empty()) return "expected silence, got a reply: " + context.meaning(actual);
  if (actual.empty()) return "expected a reply, got silence";
  const Bytes wanted = expected.nearest(actual);
  const std::vector<Field> wanted_fields = context.fields(wanted);
  const Field* field = field_at(wanted_fields, offset);
  const std::string place = fmt::format("first difference at offset {}", offset);
  if (field == nullptr) {
    return fmt::format("{}: {} after the expected reply", place, counted(actual.size() - offset, "surplus byte"));
  }
  if (offset == actual.size()) {
    return fmt::format("{}, in {}: the reply is {} short", place, field->name, counted(wanted.size() - offset, "byte"));
  }
  const std::vector<Field> actual_fields = context.fields(actual);
  const Field* other = field_at(actual_fields, offset);
  const bool comparable = other != nullptr && other->name == field->name && other->value != field->value;
  if (comparable && !has_wildcard(expected, *field)) {
    return fmt::format("{}, in {}: expected {}, got {}", place, field->name, field->value, other->value);
  }
  return fmt::format("{}, in {}: expected byte {:02X}, got {:02X}", place, field->name, wanted[offset], actual[offset]);
}

}  // namespace

std::string detail_line(std::string_view label, std::string_view text) {
  return fmt::format("{:<10}{}\n", label, printable(text));
}

std::optional<Mismatch> compare_reply(const Framing& framing, ByteView request, const Pattern& expected,
                                      ByteView actual, const Profile* profile) {
  const auto offset = expected.first_difference(actual);
  if (!offset) return std::nullopt;
  std::string sent = to_hex(request);
  if (const auto question = framing.open_valid(request))
    sent += fmt::format("  ({})", describe_request(*question, profile));
  std::string details = detail_line("sent", sent) + detail_line("expected", to_text(expected));
  details += detail_line("got", actual.empty() ? "silence" : to_hex(actual));
  if (!actual.empty() && !expected.bytes.empty()) details += detail_line("", std::string(*offset * 3, ' ') + "^^");
  return Mismatch{difference({framing, request, profile}, expected, actual, *offset), details};
}

}  // namespace metersim
