// The OpenAPI document: the table of operations, and the types of schemas/types.json spelled out. There, a
// member whose name ends in "?" may be absent, and "[T]" is a list.
#include "grader/base/text.hpp"
#include "server/api/call.hpp"

namespace heapgrade {
const FileSet& schema_files();
}

namespace heapgrade::api {
namespace {

Json schema_of(const std::string& type);

Json object_schema(const Json& members) {
  Json schema{{"type", "object"}, {"properties", Json::object()}};
  for (const auto& [key, type] : members.items()) {
    schema["properties"][key.substr(0, key.find('?'))] = schema_of(type.get<std::string>());
    if (!key.ends_with('?')) schema["required"].push_back(key);
  }
  return schema;
}

Json schema_of(const std::string& type) {
  if (type.starts_with('['))
    return {{"type", "array"}, {"items", schema_of(type.substr(1, type.size() - 2))}};
  if (type.starts_with("Page<"))
    return object_schema({{"items", "[" + type.substr(5, type.size() - 6) + "]"}, {"next?", "string"}});
  if (type == "time") return {{"type", "string"}, {"format", "date-time"}};
  if (type == "file") return {{"type", "string"}, {"format", "binary"}};
  return type == lowercase(type) ? Json{{"type", type}} : Json{{"$ref", "#/components/schemas/" + type}};
}

Json schema_of(const Field& field) {
  constexpr std::array kTypes{"string", "integer", "boolean", "[string]", "file", "[file]"};
  Json schema = schema_of(kTypes.at(static_cast<size_t>(field.kind)));
  schema["description"] = field.help;
  return schema;
}

Json responses_of(const Operation& operation) {
  const bool is_json = operation.returns.find('/') == std::string::npos;
  Json success{{"description", "Done"}};
  success["content"][is_json ? "application/json" : operation.returns]["schema"] =
      schema_of(is_json ? operation.returns : "file");
  Json responses{{std::to_string(operation.status), success}};
  if (operation.has_field("wait") && operation.id != "submissions.get") {
    responses["202"] = success;
    responses["202"]["description"] = "Stored, but not ready yet";
  }
  responses["default"]["description"] = "Refused; `detail` says what to do";
  responses["default"]["content"]["application/problem+json"]["schema"] = schema_of("Problem");
  return responses;
}

Json describe(const Operation& operation) {
  Json json{{"operationId", operation.id},
            {"summary", operation.summary},
            {"x-access", name_of(operation.access)},
            {"parameters", Json::array()}};
  json["security"] = operation.access == Access::anyone ? Json::array() : Json::parse(R"([{"token": []}])");
  for (const std::string& name : operation.variables())
    json["parameters"].push_back(
        {{"name", name}, {"in", "path"}, {"required", true}, {"schema", schema_of("string")}});
  Json form{{"type", "object"}};
  for (const Field& field : operation.fields) {
    if (operation.method == "GET" || field.name == "wait" || field.name == "format" ||
        field.name == "filename") {
      json["parameters"].push_back({{"name", field.name}, {"in", "query"}, {"schema", schema_of(field)}});
      continue;
    }
    form["properties"][field.name] = schema_of(field);
    if (field.required) form["required"].push_back(field.name);
  }
  if (form.contains("properties"))
    json["requestBody"]["content"]
        [std::ranges::any_of(operation.fields, &Field::is_file) ? "multipart/form-data" : "application/json"]
        ["schema"] = form;
  json["responses"] = responses_of(operation);
  return json;
}

}  // namespace

std::string openapi_document() {
  Json document{{"openapi", "3.0.3"}, {"info", {{"title", "heapgrade"}, {"version", VERSION}}}};
  for (const Operation& operation : operations())
    document["paths"][operation.path][lowercase(operation.method)] = describe(operation);
  document["components"]["securitySchemes"]["token"] = {{"type", "http"}, {"scheme", "bearer"}};
  const Json types = Json::parse(schema_files().at("types.json"));
  for (const auto& [name, members] : types.items())
    document["components"]["schemas"][name] = object_schema(members);
  return to_text(document);
}

}  // namespace heapgrade::api
