#include "sim/control/http.hpp"

#include <cctype>

#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/text.hpp"

namespace metersim::http {
namespace {

std::string percent_decode(std::string_view text) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '%') {
      decoded += text[i];
      continue;
    }
    const auto byte = parse_hex(text.substr(i + 1, 2));
    if (!byte || byte->size() != 1) throw InputError(fmt::format("\"{}\": two hex digits must follow %", text));
    decoded += static_cast<char>(byte->front());
    i += 2;
  }
  return decoded;
}

}  // namespace

Response error(Status status, std::string_view message) {
  Response response{.status = status};
  json::Writer(response.body).object().key("error").text(message).end();
  response.body += '\n';
  return response;
}

Target::Target(std::string_view text) {
  const std::size_t mark = text.find('?');
  for (const std::string_view segment : split(text.substr(0, mark), '/')) {
    if (!segment.empty()) path.push_back(percent_decode(segment));
  }
  if (mark == std::string_view::npos) return;
  for (const std::string_view pair : split(text.substr(mark + 1), '&')) {
    if (pair.empty()) continue;
    const std::size_t equals = pair.find('=');
    query.emplace_back(percent_decode(pair.substr(0, equals)),
                       equals == std::string_view::npos ? "" : percent_decode(pair.substr(equals + 1)));
  }
}

std::string percent_encode(std::string_view text) {
  std::string encoded;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    encoded += std::isalnum(byte) != 0 ? std::string(1, character) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

}  // namespace metersim::http
