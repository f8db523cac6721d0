package proof

// VerifyWithin is Verify with another limit on memory.
var VerifyWithin = verify
