#include "sim/base/json_writer.hpp"

#include <cmath>

#include "sim/base/encoding.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim::json {
namespace {

bool is_plain(unsigned char c) { return c >= 0x20 && c < 0x7F && c != '"' && c != '\\'; }

/// Appends the character that `text` starts with, and returns its size.
std::size_t append_special(std::string& out, std::string_view text) {
  const std::size_t size = utf8_character_size(text);
  if (size == 0) {
    out += "\\ufffd";
  } else if (text[0] == '"' || text[0] == '\\') {
    out += {'\\', text[0]};
  } else if (control_character_size(text) != 0) {  // JSON is often shown on a terminal.
    out += fmt::format("\\u{:04x}", static_cast<unsigned>(code_point(text.substr(0, size))));
  } else {
    out += text.substr(0, size);
  }
  return size == 0 ? 1 : size;
}

}  // namespace

void Writer::new_line() {
  out_ += '\n';
  out_.append(closers_.size() * 2, ' ');
}

void Writer::begin_item() {
  if (!after_key_ && !closers_.empty()) {
    if (!first_) out_ += ',';
    if (closers_.size() <= tall_levels_) {
      new_line();
    } else if (!first_) {
      out_ += ' ';
    }
  }
  first_ = after_key_ = false;
}

Writer& Writer::open(char opener, char closer) {
  begin_item();
  out_ += opener;
  closers_ += closer;
  first_ = true;
  return *this;
}

Writer& Writer::end() {
  const char closer = closers_.back();
  closers_.pop_back();
  if (!first_ && closers_.size() < tall_levels_) new_line();
  out_ += closer;
  first_ = false;
  return *this;
}

Writer& Writer::key(std::string_view name) {
  text(name);
  out_ += ": ";
  after_key_ = true;
  return *this;
}

Writer& Writer::text(std::string_view value) {
  begin_item();
  out_ += '"';
  while (!value.empty()) {
    std::size_t plain = 0;
    while (plain < value.size() && is_plain(value[plain])) ++plain;
    out_.append(value.data(), plain);
    value.remove_prefix(plain);
    if (!value.empty()) value.remove_prefix(append_special(out_, value));
  }
  out_ += '"';
  return *this;
}

Writer& Writer::texts(const std::vector<std::string>& values) {
  array();
  for (const std::string& value : values) text(value);
  return end();
}

Writer& Writer::hex(ByteView bytes) {
  begin_item();
  out_ += '"';
  append_hex(out_, bytes);
  out_ += '"';
  return *this;
}

Writer& Writer::integer(std::int64_t value) { return raw(std::to_string(value)); }

Writer& Writer::number(long double value, int digits) {
  return std::isfinite(static_cast<double>(value)) ? raw(format_number(value, digits)) : null();
}

Writer& Writer::value(const Value& parsed) {
  switch (parsed.kind) {
    case Kind::null: return null();
    case Kind::boolean: return boolean(parsed.number != 0);
    case Kind::number: return number(parsed.number, 17);
    case Kind::text: return text(parsed.text);
    case Kind::array: array(); break;
    case Kind::object: object(); break;
  }
  for (const Value& item : parsed.items) {
    if (parsed.is(Kind::object)) key(item.key);
    value(item);
  }
  return end();
}

Writer& Writer::raw(std::string_view json) {
  begin_item();
  out_ += json;
  return *this;
}

}  // namespace metersim::json
