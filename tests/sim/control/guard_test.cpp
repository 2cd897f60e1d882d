#include "sim/control/guard.hpp"

#include "tests/support/rig.hpp"

namespace metersim::test {
namespace {

int status(const Guard& guard, const http::Request& request) {
  return static_cast<int>(guard.refusal(request).value_or(http::Response{}).status);
}

TEST_CASE("only loopback goes without a token") {
  for (const char* host : {"127.0.0.1", "127.1.2.3", "::1", "LocalHost"}) CHECK_NOTHROW(Guard(host, ""));
  for (const char* host : {"0.0.0.0", "::", "0", "192.0.2.1", "127.example"}) {
    CHECK_CONTAINS(error_of([&] { Guard(host, ""); }), "needs a token");
  }
}

TEST_CASE("a foreign Host or Origin is refused") {
  const Guard guard("127.0.0.1", "");
  for (const char* host : {"127.0.0.1:80", "localhost", "[::1]:9", "[::1]"})
    CHECK(status(guard, {.host = host}) == 200);
  for (const char* host : {"a.example:80", "127.0.0.1.example", "localhost.example", "192.0.2.1", "sim", ""}) {
    CHECK(status(guard, {.host = host}) == 403);
  }
  CHECK(status(guard, {.host = "localhost:80", .origin = "http://localhost:80"}) == 200);
  for (const char* origin : {"null", "", "http://localhost:81", "https://localhost:80", "http://a.example"}) {
    CHECK(status(guard, {.host = "localhost:80", .origin = origin}) == 403);
  }
}

TEST_CASE("off loopback, an address or a container's name is this server") {
  const Guard guard("0.0.0.0", "secret");
  for (const char* host : {"192.0.2.1:80", "sim:80"}) CHECK(status(guard, {.host = host}) == 200);
  CHECK(status(guard, {.host = "a.example:80"}) == 403);
}

TEST_CASE("the token guards every spelling of /v1") {
  const Guard guard("127.0.0.1", "secret");
  for (const char* target : {"/v1/meters", "//v1/meters", "/%761/meters", "v1/nothing"}) {
    CHECK(status(guard, {.target = target}) == 401);
  }
  for (const char* given : {"Bearer", "Bearer ", "Bearer secre", "Bearer secretsecret", "Basic secret", "secret"}) {
    CHECK(status(guard, {.target = "/v1/meters", .authorization = given}) == 401);
  }
  CHECK(status(guard, {.target = "/v1/meters", .authorization = "bearer secret"}) == 200);
}

}  // namespace
}  // namespace metersim::test
