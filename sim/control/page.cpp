#include "sim/control/page.hpp"

#include "sim/base/embedded.hpp"

namespace metersim {
namespace {

constexpr const char* policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

std::string content_type(std::string_view name) {
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return "text/html; charset=utf-8";
}

}  // namespace

std::optional<http::Response> page_file(const http::Request& request) {
  const http::Target target(request.target);
  if (request.method != "GET" || target.path.size() > 1) return std::nullopt;
  const std::string name = target.path.empty() ? "index.html" : target.path.front();
  for (const EmbeddedFile& file : embedded_page()) {
    if (file.name != name) continue;
    return http::Response{.body = std::string(file.content),
                          .content_type = content_type(name),
                          .headers = {{"Content-Security-Policy", policy}}};
  }
  return std::nullopt;
}

}  // namespace metersim
