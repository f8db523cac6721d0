// Package trusted holds all that `copos verify` believes, after the reader of the input. It imports only
// itself and the standard library, and has no floating point. A test holds it to that.
//
// Start at check, which reads a certificate and applies the rules of docs/certificates.md. tableau decides
// their conditions at a node of the orthant, and polyhedral at one of another cone. matrix has
// exact matrices and vectors, and conic the programs of `copos solve`.
package trusted
