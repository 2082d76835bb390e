#include "server/lms/protocol/oidc.hpp"

#include <fmt/core.h>
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/lms/protocol/jose.hpp"

namespace heapgrade::lms {
namespace {

std::string basic_credentials(const Platform& provider) {
  const auto encoded = [](const std::string& text) { return form_encoded({{"", text}}).substr(1); };
  return "Basic " + to_base64(encoded(provider.client_id) + ":" + encoded(provider.secret), Base64::padded);
}

std::string value_to_match(const Platform& provider, const RemoteJson& claims) {
  const RemoteJson& verified = member_at(claims, "email_verified");
  if (provider.claim == "email" && (verified == false || verified == "false")) return {};
  std::string value = lowercase(printable_line(text_at(claims, provider.claim)));
  if (provider.domain.empty()) return value;
  if (!value.ends_with("@" + lowercase(provider.domain))) return {};
  return provider.match == "email" ? value : value.substr(0, value.rfind('@'));
}

}  // namespace

void discover(Platform& provider) {
  const std::string& issuer = provider.issuer;
  origin_to_call(issuer, "issuer");
  const RemoteJson document =
      call_remote({issuer + (issuer.ends_with('/') ? "" : "/") + ".well-known/openid-configuration",
                   {{"Accept", "application/json"}}})
          .json;
  if (text_at(document, "issuer") != issuer)
    throw InputError(fmt::format("That provider calls itself \"{}\". The issuer must be exactly what it "
                                 "calls itself; for Entra ID, use the tenant's own.",
                                 printable_line(text_at(document, "issuer"))),
                     {"issuer"});
  provider.auth_url = text_at(document, "authorization_endpoint");
  provider.token_url = text_at(document, "token_endpoint");
  provider.jwks_url = text_at(document, "jwks_uri");
  provider.userinfo_url = text_at(document, "userinfo_endpoint");
}

std::string sign_in_address(const Platform& provider, const CodeFlow& flow) {
  return with_query(provider.auth_url,
                    {{"response_type", "code"},
                     {"scope", "openid profile email"},
                     {"client_id", provider.client_id},
                     {"redirect_uri", flow.redirect_url},
                     {"state", flow.state},
                     {"nonce", flow.nonce},
                     {"code_challenge", to_base64(sha256(flow.verifier), Base64::for_urls)},
                     {"code_challenge_method", "S256"}});
}

CampusIdentity redeem_code(const Platform& provider, const CodeFlow& flow, const std::string& code) {
  RemoteFields headers{{"Accept", "application/json"}};
  if (!provider.secret.empty()) headers["Authorization"] = basic_credentials(provider);
  const std::string form = form_encoded({{"grant_type", "authorization_code"},
                                         {"code", code},
                                         {"redirect_uri", flow.redirect_url},
                                         {"code_verifier", flow.verifier},
                                         {"client_id", provider.secret.empty() ? provider.client_id : ""}});
  const RemoteJson tokens = call_remote({provider.token_url, headers, form}).json;
  RemoteJson claims = verified_claims(text_at(tokens, "id_token"),
                                      {provider.issuer, provider.client_id, flow.nonce, {"RS256", "ES256"}},
                                      keys_at(provider.jwks_url));

  std::string_view wanted = provider.required;
  const std::string required(take_until(wanted, '='));
  if ((!claims.contains(provider.claim) || (!required.empty() && !claims.contains(required))) &&
      !provider.userinfo_url.empty()) {
    RemoteJson more = call_remote({provider.userinfo_url,
                                   {{"Accept", "application/json"},
                                    {"Authorization", "Bearer " + text_at(tokens, "access_token")}}})
                          .json;
    if (text_at(more, "sub") != text_at(claims, "sub"))
      throw InputError("The sign-in was refused: the provider described someone else.");
    more.update(claims);
    claims = std::move(more);
  }
  if (!required.empty() && text_at(claims, required) != wanted)
    throw InputError(
        fmt::format("That account is not one of this campus's: its {} is not {}.", required, wanted));
  return {text_at(claims, "sub"), value_to_match(provider, claims)};
}

}  // namespace heapgrade::lms
