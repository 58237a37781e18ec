// Swagger UI from our own files. Its validator is a service on the internet, so that is switched off.
"use strict";

const domNode = document.getElementById("api");
SwaggerUIBundle({ domNode, url: domNode.dataset.schema, validatorUrl: null, deepLinking: true, docExpansion: "none" });
