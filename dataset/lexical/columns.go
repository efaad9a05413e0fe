package lexical

import (
	"slices"
	"strings"
)

// Count is the number of features.
const Count = 79

// Version changes whenever Extract gives another value for some URL.
const Version = 1

// Each column's position in the published tables.
const (
	queryLength = iota
	hostTokens
	pathTokens
	hostTokenMean
	hostTokenMax
	pathTokenMean
	topLevel
	vowels
	aceLetters
	ldlURL
	ldlHost
	ldlPath
	ldlFile
	ldlArguments
	dldURL
	dldHost
	dldPath
	dldFile
	dldArguments
	urlLength
	hostLength
	pathLength
	subdirectoryLength
	fileLength
	extensionLength
	argumentsLength
	pathToURL
	argumentsToURL
	argumentsToHost
	hostToURL
	pathToHost
	argumentsToPath
	executable
	portEighty
	dots
	hostIsAddress
	continuity
	longestValue
	digitsURL
	digitsHost
	digitsDirectory
	digitsFile
	digitsExtension
	digitsQuery
	lettersURL
	lettersHost
	lettersDirectory
	lettersFile
	lettersExtension
	lettersQuery
	pathTokenMax
	wordHost
	wordPath
	wordDirectory
	wordArguments
	sensitiveWords
	variables
	specials
	delimitersHost
	delimitersPath
	delimitersQuery
	rateURL
	rateHost
	rateDirectory
	rateFile
	rateExtension
	rateAfterPath
	symbolsURL
	symbolsHost
	symbolsDirectory
	symbolsFile
	symbolsExtension
	symbolsAfterPath
	entropyURL
	entropyHost
	entropyDirectory
	entropyFile
	entropyExtension
	entropyAfterPath
)

// names holds the published header, misspellings included.
var names = [Count]string{
	queryLength:        "Querylength",
	hostTokens:         "domain_token_count",
	pathTokens:         "path_token_count",
	hostTokenMean:      "avgdomaintokenlen",
	hostTokenMax:       "longdomaintokenlen",
	pathTokenMean:      "avgpathtokenlen",
	topLevel:           "tld",
	vowels:             "charcompvowels",
	aceLetters:         "charcompace",
	ldlURL:             "ldl_url",
	ldlHost:            "ldl_domain",
	ldlPath:            "ldl_path",
	ldlFile:            "ldl_filename",
	ldlArguments:       "ldl_getArg",
	dldURL:             "dld_url",
	dldHost:            "dld_domain",
	dldPath:            "dld_path",
	dldFile:            "dld_filename",
	dldArguments:       "dld_getArg",
	urlLength:          "urlLen",
	hostLength:         "domainlength",
	pathLength:         "pathLength",
	subdirectoryLength: "subDirLen",
	fileLength:         "fileNameLen",
	extensionLength:    "this.fileExtLen",
	argumentsLength:    "ArgLen",
	pathToURL:          "pathurlRatio",
	argumentsToURL:     "ArgUrlRatio",
	argumentsToHost:    "argDomanRatio",
	hostToURL:          "domainUrlRatio",
	pathToHost:         "pathDomainRatio",
	argumentsToPath:    "argPathRatio",
	executable:         "executable",
	portEighty:         "isPortEighty",
	dots:               "NumberofDotsinURL",
	hostIsAddress:      "ISIpAddressInDomainName",
	continuity:         "CharacterContinuityRate",
	longestValue:       "LongestVariableValue",
	digitsURL:          "URL_DigitCount",
	digitsHost:         "host_DigitCount",
	digitsDirectory:    "Directory_DigitCount",
	digitsFile:         "File_name_DigitCount",
	digitsExtension:    "Extension_DigitCount",
	digitsQuery:        "Query_DigitCount",
	lettersURL:         "URL_Letter_Count",
	lettersHost:        "host_letter_count",
	lettersDirectory:   "Directory_LetterCount",
	lettersFile:        "Filename_LetterCount",
	lettersExtension:   "Extension_LetterCount",
	lettersQuery:       "Query_LetterCount",
	pathTokenMax:       "LongestPathTokenLength",
	wordHost:           "Domain_LongestWordLength",
	wordPath:           "Path_LongestWordLength",
	wordDirectory:      "sub-Directory_LongestWordLength",
	wordArguments:      "Arguments_LongestWordLength",
	sensitiveWords:     "URL_sensitiveWord",
	variables:          "URLQueries_variable",
	specials:           "spcharUrl",
	delimitersHost:     "delimeter_Domain",
	delimitersPath:     "delimeter_path",
	delimitersQuery:    "delimeter_Count",
	rateURL:            "NumberRate_URL",
	rateHost:           "NumberRate_Domain",
	rateDirectory:      "NumberRate_DirectoryName",
	rateFile:           "NumberRate_FileName",
	rateExtension:      "NumberRate_Extension",
	rateAfterPath:      "NumberRate_AfterPath",
	symbolsURL:         "SymbolCount_URL",
	symbolsHost:        "SymbolCount_Domain",
	symbolsDirectory:   "SymbolCount_Directoryname",
	symbolsFile:        "SymbolCount_FileName",
	symbolsExtension:   "SymbolCount_Extension",
	symbolsAfterPath:   "SymbolCount_Afterpath",
	entropyURL:         "Entropy_URL",
	entropyHost:        "Entropy_Domain",
	entropyDirectory:   "Entropy_DirectoryName",
	entropyFile:        "Entropy_Filename",
	entropyExtension:   "Entropy_Extension",
	entropyAfterPath:   "Entropy_Afterpath",
}

// Names returns the column names in the order and spelling of the published tables.
func Names() []string { return slices.Clone(names[:]) }

// Index returns the position of the named column. Letter case is ignored.
func Index(name string) (int, bool) {
	for i, known := range &names {
		if strings.EqualFold(name, known) {
			return i, true
		}
	}
	return 0, false
}
