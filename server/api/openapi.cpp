#include "server/api/openapi.hpp"

#include <nlohmann/json.hpp>

#include "grader/base/text.hpp"
#include "server/http/problem.hpp"
#include "server/operations/table.hpp"

namespace heapgrade::api {
namespace {

using Json = nlohmann::ordered_json;

Json of_type(const char* type, const char* format = nullptr) {
  Json schema{{"type", type}};
  if (format != nullptr) schema["format"] = format;
  return schema;
}

Json list_of(Json item) {
  return {{"type", "array"}, {"items", std::move(item)}};
}

Json any_file() {
  return of_type("string", "binary");
}

std::string without_parameters(const std::string& media_type) {
  return media_type.substr(0, media_type.find(';'));
}

// Returns the schema for a type. A named record is added to `components`, and a reference to it is returned.
Json schema_of(const Shape& shape, Json& components) {
  switch (shape.kind) {
    case ValueKind::flag:
      return of_type("boolean");
    case ValueKind::integer:
      return of_type("integer");
    case ValueKind::number:
      return of_type("number");
    case ValueKind::time:
      return of_type("string", "date-time");
    case ValueKind::map:
      return of_type("object");
    case ValueKind::list:
      return list_of(schema_of(shape.parts.front(), components));
    case ValueKind::record:
      break;
    default:
      return of_type("string");
  }
  Json schema{{"type", "object"}, {"properties", Json::object()}};
  for (const Shape& member : shape.parts) {
    schema["properties"][member.key] = schema_of(member, components);
    if (!member.is_optional) schema["required"].push_back(member.key);
  }
  if (shape.name.empty()) return schema;
  if (components.value(shape.name, schema) != schema)
    throw std::logic_error("two types are called " + shape.name);
  components[shape.name] = std::move(schema);
  return {{"$ref", "#/components/schemas/" + shape.name}};
}

Json schema_of(operations::Field::Kind kind) {
  switch (kind) {
    case operations::Field::Kind::integer:
      return of_type("integer");
    case operations::Field::Kind::flag:
      return of_type("boolean");
    case operations::Field::Kind::list:
      return list_of(of_type("string"));
    case operations::Field::Kind::file:
      return any_file();
    case operations::Field::Kind::files:
      return list_of(any_file());
    default:
      return of_type("string");
  }
}

Json schema_of(const operations::Field& field) {
  Json schema = schema_of(field.kind);
  schema["description"] = field.help;
  for (const operations::Format& format : field.formats) {
    schema["enum"].push_back(format.name);
    schema["x-media-types"][format.name] = without_parameters(format.media_type);
  }
  return schema;
}

Json responses_of(const operations::Operation& operation, Json& components) {
  Json content;
  content[operation.media_type]["schema"] =
      operation.result_shape != nullptr ? schema_of(operation.result_shape(), components) : any_file();
  for (const operations::Format& format : operation.formats())
    content.emplace(without_parameters(format.media_type), Json{{"schema", any_file()}});

  Json responses;
  responses[std::to_string(operation.status)] = {{"description", "Done"}, {"content", content}};
  if (operation.unready_status != 0)
    responses[std::to_string(operation.unready_status)] = {{"description", "Stored, but not ready yet"},
                                                           {"content", content}};
  responses["default"]["description"] = "Refused; `detail` says what to do";
  responses["default"]["content"]["application/problem+json"]["schema"] =
      schema_of(shape_of<http::Problem>(), components);
  return responses;
}

Json request_body_of(const std::vector<operations::Field>& fields) {
  Json form = of_type("object");
  for (const operations::Field& field : fields) {
    form["properties"][field.name] = schema_of(field);
    if (field.required) form["required"].push_back(field.name);
  }
  Json body{{"required", std::ranges::any_of(fields, &operations::Field::needs_body)}};
  body["content"][std::ranges::any_of(fields, &operations::Field::is_file) ? "multipart/form-data"
                                                                           : "application/json"]["schema"] =
      form;
  return body;
}

Json describe(const operations::Operation& operation, Json& components) {
  Json json{{"operationId", operation.id},
            {"summary", operation.summary},
            {"x-access", name_of(operation.access)},
            {"parameters", Json::array()},
            {"security", Json::array()}};
  if (operation.access != operations::Access::anyone) json["security"][0]["token"] = Json::array();
  std::vector<operations::Field> in_body;
  for (const operations::Field& field : operation.fields) {
    if (field.place == operations::Field::Place::path) {
      json["parameters"].push_back(
          {{"name", field.name}, {"in", "path"}, {"required", true}, {"schema", of_type("string")}});
    } else if (field.place == operations::Field::Place::query || operation.method == "GET") {
      json["parameters"].push_back({{"name", field.name}, {"in", "query"}, {"schema", schema_of(field)}});
    } else {
      in_body.push_back(field);
    }
  }
  if (!in_body.empty()) json["requestBody"] = request_body_of(in_body);
  json["responses"] = responses_of(operation, components);
  return json;
}

}  // namespace

std::string openapi_document(const std::string& root) {
  Json document{{"openapi", "3.0.3"}, {"info", {{"title", "heapgrade"}, {"version", VERSION}}}};
  if (!root.empty()) document["servers"][0]["url"] = root;
  Json schemas = Json::object();
  for (const operations::Operation& operation : operations::operations())
    document["paths"][operation.path][lowercase(operation.method)] = describe(operation, schemas);
  document["components"]["securitySchemes"]["token"] = {{"type", "http"}, {"scheme", "bearer"}};
  document["components"]["schemas"] = std::move(schemas);
  return document.dump(2) + "\n";
}

}  // namespace heapgrade::api
